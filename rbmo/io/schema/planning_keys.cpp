#include "rbmo/io/schema/key.hpp"
#include "rbmo/planning/options.hpp"

namespace rbmo::io::schema {
namespace {

const std::vector<std::string> pod_curves = {"lognormal", "log-logistic", "exponential", "table", "perfect"};

constexpr Bounds inspection_counts{.low = 0, .high = planning::most_inspections};
constexpr Bounds risk_limit{.low = 0, .high = 1, .excludes_low = true, .reason = "a probability is at most 1"};

constexpr Key planning_schema[] = {
    {.path = "service", .type = Type::table, .shapes = Shapes::nothing, .help = "The service that the part must survive."},
    {.path = "service.life", .required = true, .bounds = positive, .help = "The age at which service ends."},
    {.path = "service.flight", .bounds = positive, .help = "The length of one flight. It turns on the single-flight probability of failure."},
    {.path = "service.peak_load", .type = Type::distribution, .help = "The largest stress in a flight. It needs a model with a toughness."},
    {.path = "service.failure_cost", .bounds = non_negative, .shapes = Shapes::nothing, .help = "The cost of a failure."},
    {.path = "service.discount_rate", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The rate at which costs are discounted, for each unit of time."},

    {.path = "methods", .type = Type::table, .most_entries = 100, .shapes = Shapes::nothing, .help = "The methods of inspection."},
    {.path = "methods.*", .type = Type::table, .shapes = Shapes::nothing, .help = "One method of inspection."},
    {.path = "methods.*.pod", .type = Type::table, .required = true, .shapes = Shapes::nothing, .help = "The probability of detection (POD), by size. Its keys may be formulas of the inputs."},
    {.path = "methods.*.cost", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The cost of one inspection."},
    {.path = "methods.*.pod.curve", .type = Type::kind, .required = true, .choices = &pod_curves, .shapes = Shapes::nothing, .help = "The form of the curve. See [which keys go together](study.md#methods-of-inspection)."},
    {.path = "methods.*.pod.a50", .type = Type::formula, .kinds = "lognormal log-logistic", .bounds = positive, .shapes = Shapes::nothing, .help = "The size that is found half of the time."},
    {.path = "methods.*.pod.a90", .type = Type::formula, .kinds = "lognormal log-logistic", .bounds = positive, .shapes = Shapes::nothing, .help = "The size that is found nine times in ten. It is above `a50`."},
    {.path = "methods.*.pod.mean", .type = Type::formula, .kinds = "lognormal exponential", .bounds = positive, .shapes = Shapes::nothing, .help = "The mean of the smallest size that is found."},
    {.path = "methods.*.pod.sd", .type = Type::formula, .kinds = "lognormal", .bounds = positive, .shapes = Shapes::nothing, .help = "The standard deviation of that size."},
    {.path = "methods.*.pod.median", .type = Type::formula, .kinds = "lognormal", .bounds = positive, .shapes = Shapes::nothing, .help = "The median of that size."},
    {.path = "methods.*.pod.log_sd", .type = Type::formula, .kinds = "lognormal", .bounds = positive, .shapes = Shapes::nothing, .help = "The standard deviation of its logarithm."},
    {.path = "methods.*.pod.table", .type = Type::data, .kinds = "table", .required = true, .shapes = Shapes::nothing, .help = "Size and its POD."},
    {.path = "methods.*.pod.ceiling", .type = Type::formula, .fallback = 1.0, .bounds = {.low = 0, .high = 1}, .shapes = Shapes::nothing, .help = "A factor on the whole curve."},

    {.path = "repairs", .type = Type::table, .most_entries = 100, .shapes = Shapes::nothing, .help = "What can be done about a crack that is found."},
    {.path = "repairs.ideal", .type = Type::table, .shapes = Shapes::nothing, .help = "After this repair the part never fails, and no crack is found again. It always exists."},
    {.path = "repairs.ideal.cost", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The cost of one repair."},
    {.path = "repairs.as-new", .type = Type::table, .shapes = Shapes::nothing, .help = "This repair draws the variables anew. It always exists."},
    {.path = "repairs.as-new.cost", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The cost of one repair."},
    {.path = "repairs.as-new.keep", .type = Type::name, .arity = Arity::list, .shapes = Shapes::nothing, .help = "The variables that the part keeps, such as its loads."},
    {.path = "repairs.*", .type = Type::table, .shapes = Shapes::nothing, .help = "A repair of your own."},
    {.path = "repairs.*.cost", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The cost of one repair."},
    {.path = "repairs.*.keep", .type = Type::name, .arity = Arity::list, .shapes = Shapes::nothing, .help = "The variables that the part keeps, such as its loads. The rest are drawn anew."},
    {.path = "repairs.*.variables", .type = Type::table, .shapes = Shapes::repair_samples, .help = "The variables that have another distribution after this repair."},
    {.path = "repairs.*.variables.*", .type = Type::distribution, .shapes = Shapes::repair_samples, .help = "The distribution of a variable after this repair."},

    {.path = "plan", .type = Type::table, .shapes = Shapes::nothing, .help = "What a plan may be, and what makes one the best."},
    {.path = "plan.method", .type = Type::name, .arity = Arity::one_or_list, .fallback = Derived{"all"}, .shapes = Shapes::nothing, .help = "The method, or those to choose from for each inspection."},
    {.path = "plan.repair", .type = Type::name, .fallback = "as-new", .shapes = Shapes::nothing, .help = "What happens to a crack that is found."},
    {.path = "plan.inspections", .type = Type::whole, .fallback = 2.0, .bounds = inspection_counts, .shapes = Shapes::nothing, .help = "How many there are; for `fewest`, the most. With no count, `cost` and `fewest` go up to 50."},
    {.path = "plan.max_inspections", .type = Type::whole, .bounds = inspection_counts, .shapes = Shapes::nothing, .help = "Any count up to this. It overrules `inspections`, and `--inspections` overrules both."},
    {.path = "plan.step", .fallback = Derived{"`service.life` / 100"}, .bounds = positive, .shapes = Shapes::nothing, .help = "The step of the time grid."},
    {.path = "plan.min_gap", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The least time between two inspections. They are at least one step apart."},
    {.path = "plan.windows", .type = Type::interval, .arity = Arity::list, .fallback = Derived{"always"}, .bounds = non_negative, .most_entries = planning::most_grid_times, .shapes = Shapes::nothing, .help = "When the part can be inspected, as in `[[2, 3], [5, 6]]`."},
    {.path = "plan.slip", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "Each inspection may be this early or late. The worst risk is then minimised and limited."},
    {.path = "plan.now", .fallback = 0.0, .bounds = non_negative, .shapes = Shapes::nothing, .help = "The part has survived this long, or until its last observation. The plan, its risk and its cost cover the rest; times still count from new."},
    {.path = "plan.objective", .type = Type::choice, .fallback = "pof", .choices = &planning::objective_names, .shapes = Shapes::nothing, .help = "The least probability of failure, the least cost, or the fewest inspections within the limits."},
    {.path = "plan.max_pof", .bounds = risk_limit, .shapes = Shapes::nothing, .help = "A limit on the probability of failure."},
    {.path = "plan.max_sfpof", .bounds = risk_limit, .shapes = Shapes::nothing, .help = "A limit on the probability of failure in one flight. It needs `service.flight`."},
    {.path = "plan.search", .type = Type::choice, .fallback = "auto", .choices = &planning::search_names, .shapes = Shapes::nothing, .help = "How the best plan is [searched for](methods.md#the-search)."},
    {.path = "plan.plans", .type = Type::whole, .fallback = 5000.0, .bounds = {.low = 1, .high = 1e7}, .shapes = Shapes::nothing, .help = "How many plans the random search tries for each count of inspections."},
    {.path = "plan.safe_stays_safe", .type = Type::boolean, .fallback = false, .shapes = Shapes::nothing, .help = "Follow only the parts that would fail without inspection. It understates the risk."},

    {.path = "accuracy", .type = Type::table, .shapes = Shapes::nothing, .help = "What each reported estimate must reach."},
    {.path = "accuracy.error", .type = Type::fraction, .fallback = 0.05, .bounds = {.low = 1e-6, .high = 1, .excludes_high = true}, .shapes = Shapes::nothing, .help = "The relative half width of the intervals of `pof`, `pof_without_inspection`, `expected_repairs`, `cost` and `max_sfpof`."},
    {.path = "accuracy.confidence", .type = Type::fraction, .fallback = 0.95, .bounds = {.low = 0.5, .high = 1, .excludes_high = true}, .shapes = Shapes::nothing, .help = "The confidence of every interval."},
    {.path = "accuracy.max_model_runs", .type = Type::whole, .bounds = {.low = 1, .high = 1e12}, .shapes = Shapes::nothing, .help = "A budget for a costly model. See [few solver runs](few-runs.md)."},
};

}  // namespace

std::span<const Key> planning_keys() { return planning_schema; }

}  // namespace rbmo::io::schema
