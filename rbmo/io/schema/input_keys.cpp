#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

constexpr double largest_exact_whole = 0x1p53;  // Numbers are read as doubles.

constexpr Key input_schema[] = {
    {.path = "title",
     .type = Type::text,
     .fallback = "",
     .shapes = Shapes::nothing,
     .help = "A heading for the results."},
    {.path = "seed",
     .type = Type::whole,
     .fallback = 1.0,
     .bounds = {.low = 0, .high = largest_exact_whole},
     .help = "The seed of all random numbers."},

    {.path = "units",
     .type = Type::table,
     .shapes = Shapes::nothing,
     .help = "Labels for the output. Nothing is converted, so keep all numbers in one system."},
    {.path = "units.time",
     .type = Type::text,
     .fallback = "",
     .shapes = Shapes::nothing,
     .help = "The unit of ages and lives."},
    {.path = "units.size",
     .type = Type::text,
     .fallback = "",
     .help = "The unit of crack sizes. It shapes the samples of a `crack` model alone, which converts it to "
             "`model.length_unit`."},
    {.path = "units.stress",
     .type = Type::text,
     .fallback = "",
     .shapes = Shapes::nothing,
     .help = "The unit of stresses."},
    {.path = "units.cost", .type = Type::text, .fallback = "", .shapes = Shapes::nothing, .help = "The unit of costs."},

    {.path = "variables", .type = Type::table, .help = "The inputs that differ from part to part."},
    {.path = "variables.*",
     .type = Type::distribution,
     .help = "A variable. The keys of its distribution may be formulas of the parameters."},
    {.path = "parameters", .type = Type::table, .help = "The inputs that are unknown, but common to all parts."},
    {.path = "parameters.*",
     .type = Type::distribution,
     .help = "A parameter. The keys of its distribution may be formulas of the parameters before it."},

    {.path = "correlations",
     .type = Type::table,
     .arity = Arity::list,
     .most_entries = 5000,
     .help = "Correlations between two variables, or between two parameters."},
    {.path = "correlations.between",
     .type = Type::name,
     .arity = Arity::list,
     .required = true,
     .help = "The names of the two."},
    {.path = "correlations.rho",
     .required = true,
     .help =
         "Pearson's correlation of the inputs themselves. Their distributions limit how near it can come to -1 and 1."},
};

}  // namespace

std::span<const Key> input_keys() { return input_schema; }

}  // namespace rbmo::io::schema
