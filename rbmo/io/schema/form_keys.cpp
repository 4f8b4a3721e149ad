#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

const std::vector<std::string> distribution_kinds = {"normal", "lognormal", "exponential", "weibull", "gumbel", "uniform", "gamma", "beta", "frechet", "table", "mixture", "given"};

// A distribution checks its own numbers, since a formula may give it others for each part. The bounds here are for
// the reference and for editors.
constexpr Key form_schema[] = {
    {.path = distribution_form, .type = Type::distribution, .help = "A plain number, or a table of these keys. See [which keys go together](study.md#inputs)."},
    {.path = "<distribution>.distribution", .type = Type::kind, .required = true, .choices = &distribution_kinds, .help = "The family."},
    {.path = "<distribution>.mean", .type = Type::formula, .kinds = "normal lognormal exponential weibull gumbel gamma beta frechet", .help = "The mean of the variable itself."},
    {.path = "<distribution>.sd", .type = Type::formula, .kinds = "normal lognormal weibull gumbel gamma beta frechet", .bounds = positive, .help = "Its standard deviation."},
    {.path = "<distribution>.cov", .type = Type::formula, .kinds = "normal lognormal weibull gumbel gamma beta frechet", .bounds = positive, .help = "Its standard deviation over its mean, in place of `sd`."},
    {.path = "<distribution>.median", .type = Type::formula, .kinds = "lognormal", .bounds = positive, .help = "The median."},
    {.path = "<distribution>.log_sd", .type = Type::formula, .kinds = "lognormal", .bounds = positive, .help = "The standard deviation of the logarithm."},
    {.path = "<distribution>.shape", .type = Type::formula, .kinds = "weibull gamma frechet", .bounds = positive, .help = "The shape parameter."},
    {.path = "<distribution>.location", .type = Type::formula, .kinds = "gumbel", .help = "The location parameter, which is the mode."},
    {.path = "<distribution>.scale", .type = Type::formula, .kinds = "weibull gumbel gamma frechet", .bounds = positive, .help = "The scale parameter."},
    {.path = "<distribution>.alpha", .type = Type::formula, .kinds = "beta", .bounds = positive, .help = "The first shape parameter."},
    {.path = "<distribution>.beta", .type = Type::formula, .kinds = "beta", .bounds = positive, .help = "The second shape parameter."},
    {.path = "<distribution>.from", .type = Type::formula, .kinds = "beta", .fallback = 0.0, .help = "The lower end of the range."},
    {.path = "<distribution>.to", .type = Type::formula, .kinds = "beta", .fallback = 1.0, .help = "The upper end of the range."},
    {.path = "<distribution>.low", .type = Type::formula, .kinds = "uniform", .required = true, .help = "The lower end, before `shift`."},
    {.path = "<distribution>.high", .type = Type::formula, .kinds = "uniform", .required = true, .help = "The upper end, before `shift`."},
    {.path = "<distribution>.table", .type = Type::data, .kinds = "table", .required = true, .help = "Values and their cumulative probabilities, from 0 to 1."},
    {.path = "<distribution>.parts", .type = Type::distribution, .arity = Arity::list, .kinds = "mixture", .required = true, .most_entries = 20, .help = "The distributions that are mixed, each with a `weight`."},
    {.path = "<distribution>.id", .type = Type::text, .kinds = "given", .required = true, .help = "The name under which a Python or C++ caller passes the distribution. It must change when that does."},
    {.path = "<distribution>.shift", .type = Type::formula, .kinds = "normal lognormal exponential weibull gumbel uniform gamma beta frechet table mixture", .fallback = 0.0, .help = "It is added to the value."},
    {.path = "<distribution>.low", .type = Type::formula, .kinds = "normal lognormal exponential weibull gumbel gamma beta frechet table mixture", .help = "The shifted value is truncated below this."},
    {.path = "<distribution>.high", .type = Type::formula, .kinds = "normal lognormal exponential weibull gumbel gamma beta frechet table mixture", .help = "The shifted value is truncated above this."},
    {.path = "<distribution>.weight", .type = Type::formula, .help = "For a part of a mixture alone: its probability. The weights sum to 1."},

    {.path = data_form, .type = Type::data, .help = "A file's name, rows of numbers such as `[[0, 1], [2, 3]]`, or a table of these keys. See [tables](tables.md)."},
    {.path = "<data>.file", .type = Type::data, .help = "The file, relative to the study."},
    {.path = "<data>.sheet", .type = Type::position, .fallback = Derived{"the one that fits"}, .bounds = table_positions, .help = "The sheet of a workbook."},
    {.path = "<data>.columns", .type = Type::table, .help = "The columns whose headers do not show their [roles](tables.md#which-column-is-which)."},
    {.path = "<data>.columns.*", .type = Type::position, .bounds = table_positions, .help = "The column that has this role."},
};

}  // namespace

std::span<const Key> form_keys() { return form_schema; }

}  // namespace rbmo::io::schema
