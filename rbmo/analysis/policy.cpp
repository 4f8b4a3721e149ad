#include "rbmo/analysis/policy.hpp"

#include <fmt/format.h>

#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/policy_case.hpp"

namespace rbmo {
namespace analysis {
namespace {

constexpr std::size_t steps_of_a_location = 5;

PolicyResult part_policy(AnalysisRun& run, PolicyCase& planned, std::size_t steps) {
  const policy::RuleSearchResult found = planned.search_rule(steps);
  PolicyResult result;
  planned.describe(found.best.metrics, found.lives, found.shortfall, result);
  result.policy = planned.named_rule(found.best.rule, 0);
  const auto& [rule, metrics] = found.printed;
  result.rule = {planned.named_rule(rule, 0), planned.risk_of(metrics), metrics.extra_cost};
  if (result.meets_limits && !result.rule->meets_limits)
    result.miss(
        fmt::format("the policy meets the limit, but no rule of {} steps was found that does: allow more", steps));
  if (!result.meets_limits) return result;
  run.context.progress("bounding the cost", 0);
  const double ratio = policy::bound_ratio(planned.problem(), found, run.study.plan);
  result.lower_bound = {ratio * result.cost.value, ratio * result.cost.low, ratio * result.cost.high};
  return result;
}

PolicyResult structure_policy(PolicyCase& planned, std::size_t steps) {
  const policy::JointSearchResult found = planned.search_joint_policy();
  PolicyResult result;
  planned.describe(found.verified.metrics[0], found.verified.lives, found.verified.shortfall, result);
  if (result.follows_fixed_plan) {
    result.first_campaign = planned.first_fixed_visit();
    return result;
  }
  if (const std::vector<PlannedVisit> visits = planned.first_visits(found.policy); !visits.empty())
    result.first_campaign = visits[0];
  std::vector<PolicyRule> rules(planned.problem().kinds.size());
  parallel_for(rules.size(), [&](std::size_t kind) {
    rules[kind] = planned.named_rule(policy::rule_of_thumb(planned.process(), found.policy, kind, steps), kind);
  });
  std::size_t part = 0;
  for (const WorkOrder& group : planned.part_groups()) {
    const std::size_t kind = planned.problem().parts[part];
    if (!planned.problem().kinds[kind].is_retired)
      result.locations.push_back({rules[kind], group.location, group.record, group.count});
    part += group.count;
  }
  return result;
}

}  // namespace
}  // namespace analysis

PolicyResult find_policy(const Study& study, const PolicyOptions& options, Context& context) {
  if (options.steps == 0U) throw OptionError("steps", "is 0, but it must be 1 or more");
  return analysis::run_analysis(study, context, [&](analysis::AnalysisRun& run) {
    analysis::PolicyCase planned(run, options);
    return run.study.structure
               ? analysis::structure_policy(planned, options.steps.value_or(analysis::steps_of_a_location))
               : analysis::part_policy(run, planned, options.steps.value_or(analysis::steps_on_a_page));
  });
}

}  // namespace rbmo
