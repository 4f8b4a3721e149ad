#include "rbmo/analysis/study.hpp"
#include "rbmo/io/schema/key.hpp"

namespace rbmo::io::schema {
namespace {

constexpr Key structure_schema[] = {
    {.path = "structure",
     .type = Type::table,
     .shapes = Shapes::nothing,
     .help = "Many locations that share the `[parameters]`, the campaigns and the limits. See "
             "[structures](structures.md)."},
    {.path = "structure.locations",
     .type = Type::table,
     .arity = Arity::list,
     .required = true,
     .may_be_data = true,
     .most_entries = Structure::most_locations,
     .shapes = Shapes::nothing,
     .help = "The locations. A table of data has a column for each of these keys that it needs, and one for each key "
             "that `set` would have."},
    {.path = "structure.locations.name",
     .type = Type::text,
     .required = true,
     .shapes = Shapes::nothing,
     .help = "No two may differ only in their letter case and blanks."},
    {.path = "structure.locations.count",
     .type = Type::whole,
     .fallback = 1.0,
     .bounds = {.low = 1, .high = Structure::most_count},
     .shapes = Shapes::nothing,
     .help = "So many alike parts, independent given the parameters, and all on one schedule."},
    {.path = "structure.locations.expected_flaws",
     .bounds = {.low = 0, .high = Structure::most_flaws},
     .shapes = Shapes::nothing,
     .help = "In place of `count`: a zone with a Poisson number of flaws, which is inspected and paid for once."},
    {.path = "structure.locations.age",
     .fallback = 0.0,
     .bounds = non_negative,
     .shapes = Shapes::nothing,
     .measure = Measure::time,
     .help = "Its age at the structure's time 0, at which it is whole."},
    {.path = "structure.locations.set",
     .type = Type::any,
     .shapes = Shapes::nothing,
     .help = "The [keys that differ there](structures.md#locations), as in `{ \"variables.stress.mean\" = 90 }`."},
    {.path = "structure.needed",
     .type = Type::any,
     .fallback = Derived{"all"},
     .shapes = Shapes::nothing,
     .help = "The structure fails when fewer parts than this are whole. `\"each\"` is a fleet: a failure ends only "
             "that member's service."},
    {.path = "structure.campaign_cost",
     .fallback = 0.0,
     .bounds = non_negative,
     .shapes = Shapes::nothing,
     .measure = Measure::cost,
     .help = "Paid once at each time at which anything is inspected or repaired."},
    {.path = "structure.campaign_capacity",
     .type = Type::whole,
     .bounds = {.low = 1, .high = 1e9},
     .shapes = Shapes::nothing,
     .help = "The most inspections that the search puts into one campaign. Each of a location's `count` is one."},
    {.path = "structure.budget",
     .bounds = positive,
     .shapes = Shapes::nothing,
     .measure = Measure::cost,
     .help = "A limit on the expected present cost of the campaigns, inspections and repairs together."},
};

}  // namespace

std::span<const Key> structure_keys() { return structure_schema; }

}  // namespace rbmo::io::schema
