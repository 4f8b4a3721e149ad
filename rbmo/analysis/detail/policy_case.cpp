#include "rbmo/analysis/detail/policy_case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/number_text.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/plan_start.hpp"
#include "rbmo/analysis/detail/structure_figures.hpp"
#include "rbmo/policy/hidden_states.hpp"

namespace rbmo::analysis {
namespace {

/// The default of `plan.max_inspections` where the count is free.
constexpr std::size_t most_fixed_inspections = 50;

void check_policy_study(const Study& study) {
  const auto refuse = [&](bool is_used, const std::string& key, const std::string& remedy) {
    if (is_used) study.reject(key, "cannot go with a policy: " + remedy);
  };
  const planning::PlanOptions& plan = study.plan;
  refuse(study.accuracy.max_model_runs.has_value(), "accuracy.max_model_runs",
         "its verification takes a million runs or so. Fit a formula to the model's runs.");
  refuse(plan.max_sfpof.has_value(), "plan.max_sfpof", "limit plan.max_annual_pof, with a short service.year");
  refuse(plan.slip > 0, "plan.slip", "its work is on time. After a late inspection, ask 'rbmo next'.");
  refuse(plan.time_sd > 0, "plan.time_sd", "its work is on time. After a late inspection, ask 'rbmo next'.");
  refuse(plan.safe_stays_safe, "plan.safe_stays_safe", "it must weigh the repairs of parts that would not have failed");
  const double horizon = study.require_service().life - time_now(study);
  if (horizon / plan.step > policy::most_policy_steps + 0.5) {
    study.reject("plan.step", fmt::format("is {}, which gives a policy more than its limit of {} steps; use {} or more",
                                          plan.step, policy::most_policy_steps, horizon / policy::most_policy_steps));
  }
  if (!study.structure) return;
  refuse(study.structure->budget.has_value(), "structure.budget", "what it spends depends on what it finds");
  if (study.structure->parts() > policy::most_policy_parts) {
    study.reject("structure.locations", fmt::format("has {} parts, past a policy's limit of {}",
                                                    study.structure->parts(), policy::most_policy_parts));
  }
  for (const Location& location : study.structure->locations) {
    if (location.expected_flaws)
      reject_location(location, "has expected_flaws, which cannot go with a policy: give it a count of parts");
  }
}

/// A policy is compared with the fixed plan of least cost, with as many inspections as that takes.
void ask_for_least_cost(AnalysisRun& run) {
  planning::PlanOptions& plan = run.study.plan;
  const std::set<std::string>& keys = run.study.source.keys;
  std::vector<std::string> unused;
  for (const char* key : {"plan.inspections", "plan.max_inspections", "plan.damage_tolerance"}) {
    if (keys.contains(key)) unused.emplace_back(key);
  }
  if (keys.contains("plan.objective") && plan.objective != planning::ObjectiveKind::cost)
    unused.emplace_back("plan.objective");
  if (!unused.empty()) {
    run.context.warn(
        fmt::format("{} {} not used: the policy, and the fixed plan beside it, have the least cost with any "
                    "count of inspections",
                    list_words(unused, "and"), unused.size() > 1 ? "are" : "is"));
  }
  plan.objective = planning::ObjectiveKind::cost;
  plan.least_count = 0;
  plan.most_count = most_fixed_inspections;
  plan.damage_tolerance.reset();
}

/// Without them the cheapest policy does nothing, or everything.
void require_costs(const Study& study, bool has_work_costs, bool has_failure_cost) {
  if (!has_work_costs)
    study.reject("methods", "and the repairs have no cost, but a policy weighs the cost of work against the risk");
  if (!has_failure_cost && !study.plan.has_limit())
    study.reject("service.failure_cost", "is missing: a policy needs it, or plan.max_pof or plan.max_annual_pof");
}

bool has_work_costs(const samples::PlanningProblem& part) {
  samples::PlanningProblem work{.methods = part.methods, .repairs = part.repairs};
  return work.has_costs();
}

void check_policy_part(const Study& study, const samples::PlanningProblem& part, Context& context) {
  if (part.repairs.empty()) study.reject("plan.responses", "name no repair, so a policy has nothing to decide");
  for (const maintenance::Repair& repair : part.repairs) {
    if (repair.cost == 0)
      context.warn(
          fmt::format("the repair '{}' has no cost, so a policy may make it freely, with no inspection", repair.name));
  }
  if (part.responses.back().from > 0 &&
      std::ranges::any_of(part.methods, [](const inspection::Method& method) { return method.sizing.sd == 0; })) {
    context.warn(
        "a method without 'sizing' tells a policy only whether it finds a crack, while the fixed plan's responses take "
        "its sizes to be exact; give the method a sizing error");
  }
}

std::string missed_policy_limits(const Study& study, const PolicyRisk& risk) {
  std::vector<std::string> missed;
  const auto check = [&](const char* key, const std::optional<double>& limit, const std::optional<Estimate>& found) {
    if (limit && found && !(found->high <= *limit))
      missed.push_back(fmt::format("{} = {} (it has {})", key, limit_text(*limit, Notation::scientific),
                                   with_interval(*found, Notation::scientific)));
  };
  check("plan.max_pof", study.plan.max_pof, risk.pof);
  check("plan.max_annual_pof", study.plan.max_annual_pof, risk.max_annual_pof);
  return list_words(missed, "and");
}

}  // namespace

PolicyCase::PolicyCase(AnalysisRun& run, const PolicyOptions& options) : run_(run) {
  run.use(run.study.evidence);
  check_policy_study(run.study);
  ask_for_least_cost(run);
  if (run.study.structure) {
    prepare_structure(options);
  } else {
    prepare_part(options);
  }
  run.context.progress("sampling the hidden states", 0);
  process_ = policy::decision_process(problem_, random().child("states"));
}

void PolicyCase::prepare_part(const PolicyOptions& options) {
  Study& study = run_.study;
  Context& context = run_.context;
  set_repair(study, options.repair, false);
  set_search(study, {}, {}, options.methods);
  samples::PlanningProblem stated = planning_problem(study, context);
  if (stated.methods.empty())
    study.reject("methods", "is missing: a policy needs a method, such as [methods.eddy] with a pod");
  check_policy_part(study, stated, context);
  require_costs(study, has_work_costs(stated), stated.service.failure_cost.has_value());
  PlanningCase& planned =
      part_.emplace(planning_case(study, std::move(stated), options.samples, options.storage, context));
  const planning::Assessment assessment = planned.solve(study, {.extras = false}, context);
  fixed_ = plan_result(study, planned, assessment);
  fixed_.miss(assessment.inaccuracy);
  fixed_schedule_ = assessment.plan;
  planned.problem.responses = assessment.responses;
  problem_ = policy::part_policy_problem(planned.problem, study.plan, planned.cache.sets(planned.problem, true),
                                         fixed_schedule_, study.accuracy, random().child("proposals"), context);
  for (const inference::Observation& seen : study.evidence.get().observations) {
    if (!seen.is_timed() || !(seen.method || seen.value)) continue;
    std::optional<double>& last = problem_.kinds[0].inspected_at;
    last = std::max(last.value_or(-infinity), seen.of.at - planned.problem.now);
    problem_.acts_now = true;
  }
  groups_.resize(1);
}

void PolicyCase::prepare_structure(const PolicyOptions& options) {
  const Study& study = run_.study;
  StructureCase& planned = structure_.emplace(run_, StructureRequest{options.methods, options.repair, false, true});
  const std::vector<structure::Location>& stated = planned.problem().locations;
  for (std::size_t l = 0; l < stated.size(); ++l)
    check_policy_part(planned.part_study(l), stated[l].part, run_.context);
  require_costs(
      study,
      planned.problem().campaign_cost > 0 ||
          std::ranges::any_of(stated, [](const auto& location) { return has_work_costs(location.part); }),
      std::ranges::any_of(stated, [](const auto& location) { return location.part.service.failure_cost.has_value(); }));
  const ProvidedDesigns& designs = planned.provide(options.samples, options.storage);
  const structure::VerifiedPlan best = planned.optimize(false).best;
  fixed_ = structure_result(study, planned.problem(), best);
  fixed_.assumptions = planned.assumptions();
  fixed_.store = designs.summary;
  fixed_.samples = designs.samples;
  fixed_.miss(best.shortfall);
  problem_ = policy::structure_policy_problem(planned.sampled(), study.plan, best.plan, study.accuracy,
                                              random().child("proposals"), run_.context);
  problem_.capacity = study.structure.value().campaign_capacity;
  for (const structure::PartGroup& group : planned.sampled().classes.groups) {
    const structure::Location& location = planned.problem().locations[group.location];
    groups_.push_back({location.name,
                       group.record != nullptr && group.count < location.count ? group.record->label : "",
                       group.count});
  }
}

policy::RuleSearchResult PolicyCase::search_rule(std::size_t printed_steps) const {
  return policy::search_rule(
      problem_, process_.models[0],
      {run_.study.plan, run_.study.accuracy, printed_steps, fixed_schedule_, fixed_.cost.value().value},
      random().child("search"), run_.context);
}

policy::JointSearchResult PolicyCase::search_joint_policy() const {
  policy::JointSearchOptions options{run_.study.plan, run_.study.accuracy, fixed_.plan.times,
                                     fixed_.cost.value().value};
  for (double& time : options.fixed_campaigns) time -= problem_.whole->now;
  return policy::search_joint_policy(problem_, process_, options, random().child("search"), run_.context);
}

PolicyRisk PolicyCase::risk_of(const policy::PolicyMetrics& metrics) const {
  const risk::Costs& costs = metrics.cost.value();
  PolicyRisk risk{.cost = costs.total,
                  .cost_parts = {costs.inspection, costs.repair, costs.failure},
                  .pof = metrics.pof,
                  .expected_repairs = metrics.expected_repairs,
                  .expected_inspections = metrics.inspections,
                  .max_annual_pof = metrics.max_annual_pof};
  if (structure_) {
    risk.cost_parts.campaign = metrics.campaign_cost;
    risk.expected_campaigns = metrics.campaigns;
  }
  if (metrics.max_annual_pof)
    risk.max_annual_pof_year = annual_risk(*problem_.whole, metrics).at(metrics.worst_year).year;
  risk.meets_limits = missed_policy_limits(run_.study, risk).empty();
  return risk;
}

void PolicyCase::follow_fixed_plan(AdaptiveResult& result) const {
  static_cast<PolicyRisk&>(result) = {.cost = fixed_.cost.value(),
                                      .cost_parts = fixed_.cost_parts.value(),
                                      .pof = fixed_.pof,
                                      .expected_repairs = fixed_.expected_repairs,
                                      .expected_inspections = fixed_.expected_inspections.value(),
                                      .max_annual_pof = fixed_.max_annual_pof,
                                      .max_annual_pof_year = fixed_.max_annual_pof_year,
                                      .meets_limits = result.fixed_plan_meets_limits};
  result.follows_fixed_plan = true;
  result.risk_over_time = {fixed_.risk_over_time.time, fixed_.risk_over_time.pof};
  result.annual_risk = fixed_.annual_risk;
}

void PolicyCase::describe(const policy::PolicyMetrics& metrics, std::size_t lives, const std::string& shortfall,
                          AdaptiveResult& result) {
  const Study& study = run_.study;
  static_cast<PolicyRisk&>(result) = risk_of(metrics);
  result.fixed_plan = fixed_;
  result.fixed_plan_meets_limits = !fixed_.limits || fixed_.limits->met;
  result.pof_without_inspection = fixed_.pof_without_inspection;
  const RiskOverTime curve = risk_over_time(*problem_.whole, metrics);
  result.risk_over_time = {curve.time, curve.pof};
  result.annual_risk = annual_risk(*problem_.whole, metrics);
  result.assumptions = fixed_.assumptions;
  result.step = problem_.step;
  result.lives = lives;
  result.store = fixed_.store;
  result.samples = fixed_.samples;

  const bool is_fixed_better = result.fixed_plan_meets_limits != result.meets_limits
                                   ? result.fixed_plan_meets_limits
                                   : result.meets_limits && fixed_.cost.value().high < result.cost.low;
  if (is_fixed_better && structure_) {
    follow_fixed_plan(result);
  } else if (is_fixed_better) {
    run_.context.warn(
        "the fixed plan is better than any rule that was found. It can be, where its follow-ups or restarts fall "
        "between "
        "the times of the grid, or its responses use sizes that the method does not measure.");
  }
  if (study.plan.has_limit()) result.limits = {study.plan.max_pof, {}, result.meets_limits, study.plan.max_annual_pof};
  if (!result.meets_limits)
    result.miss("no policy was found that meets the limit: the nearest does not meet " +
                missed_policy_limits(study, result));
  if (!result.follows_fixed_plan) result.miss(shortfall);
  if (!fixed_.shortfall.empty()) result.miss("for the fixed plan, " + fixed_.shortfall);
  if (result.pof.low == 0 && result.pof.high == samples::least_risk)
    run_.context.warn("no failure was found above a probability of 1e-20, so that is given as the risk's upper end");
  result.model_runs = structure_ ? structure_->finish() : study.model->runs();
}

PolicyRule PolicyCase::named_rule(const policy::GridRule& rule, std::size_t kind) const {
  const policy::PartKind& part = problem_.kinds[kind];
  const auto number = [](std::size_t step) { return step == policy::GridRule::end ? PolicyStep::Next() : step + 1; };
  PolicyRule named;
  for (const auto& [epoch, action, next] : rule.steps()) {
    PolicyStep& step = named.steps.emplace_back(
        PolicyStep{.time = service_time(*problem_.whole, problem_.time_of(epoch)), .next = number(next[0])});
    if (action.repairs()) {
      step.repair = part.problem->repairs[action.which].name;
      continue;
    }
    const policy::ResultClasses& classes = part.results[action.which];
    step.method = part.method(action.which).name;
    for (std::size_t k = 0; k < classes.from.size(); ++k) {
      const PolicyStep::Next target = number(next[policy::ResultClasses::first_find + k]);
      if (k == 0 || target != step.if_found.back().next) step.if_found.push_back({classes.from[k], target});
    }
    if (part.method(action.which).performed < 1) step.if_left_out = number(next[classes.left_out()]);
  }
  return named;
}

std::vector<WorkOrder> PolicyCase::work_orders(std::span<const policy::Action> actions) const {
  std::vector<WorkOrder> orders;
  std::size_t part = 0;
  for (const WorkOrder& group : groups_) {
    const policy::PartKind& kind = problem_.kinds[problem_.parts[part]];
    std::map<policy::Action, std::size_t> counts;
    for (std::size_t copy = 0; copy < group.count; ++copy) ++counts[actions[part++]];
    for (const auto& [action, count] : counts) {
      if (!action.is_work()) continue;
      orders.push_back({group.location, group.record, count, action.inspects() ? kind.method(action.which).name : "",
                        action.repairs() ? kind.problem->repairs[action.which].name : ""});
    }
  }
  return orders;
}

std::vector<PlannedVisit> PolicyCase::first_visits(const policy::Policy& policy) const {
  const std::unique_ptr<policy::Decider> decider = policy.start();
  for (std::size_t part = 0; part < problem_.parts.size(); ++part) {
    if (problem_.kinds[problem_.parts[part]].is_retired) decider->retire(part);
  }
  std::vector<policy::Action> actions(problem_.parts.size());
  const std::vector<std::size_t> clear(actions.size(), policy::ResultClasses::clear);
  std::vector<PlannedVisit> visits;
  for (std::size_t step = 0; step < problem_.steps(); ++step) {
    PlannedVisit visit{service_time(*problem_.whole, problem_.times[step])};
    for (int epoch = 0; epoch < 2; ++epoch) {
      decider->decide(actions);
      decider->observe(actions, clear);
      std::ranges::move(work_orders(actions), std::back_inserter(visit.work));
    }
    if (visit.work.empty()) continue;
    visits.push_back(std::move(visit));
    if (step > 0) break;
  }
  return visits;
}

std::optional<PlannedVisit> PolicyCase::first_fixed_visit() const {
  if (fixed_.plan.times.empty()) return {};
  PlannedVisit visit{fixed_.plan.times[0]};
  for (const LocationRisk& location : fixed_.locations) {
    if (!location.times.empty() && location.times[0] == visit.time)
      visit.work.push_back({.location = location.name, .count = location.count, .method = location.methods[0]});
  }
  return visit;
}

}  // namespace rbmo::analysis
