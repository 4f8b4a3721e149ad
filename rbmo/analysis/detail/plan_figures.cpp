#include "rbmo/analysis/detail/plan_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/number_text.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"

namespace rbmo::analysis {
namespace {

PlanWork plan_work(const risk::WorkEstimates& estimates, bool has_costs) {
  const auto item = [&](const risk::WorkEstimate& work) {
    return PlanWork::Item{work.count, has_costs ? std::optional(work.cost) : std::nullopt};
  };
  PlanWork work{estimates.inspections, estimates.left_alone, item(estimates.follow_ups), item(estimates.false_calls)};
  for (const risk::WorkEstimate& response : estimates.responses) work.responses.push_back(item(response));
  return work;
}

SearchSummary search_summary(const samples::PlanningProblem& problem, const planning::SearchRecord& search) {
  const planning::SearchResult& last = search.last;
  SearchSummary summary{.plans_evaluated = last.plans_evaluated,
                        .rounds = search.rounds,
                        .seconds = search.seconds,
                        .proven_best = last.proven_best,
                        .step = search.step,
                        .pof = last.best.totals.pof,
                        .has_cost = last.has_totals && problem.has_costs(),
                        .has_max_sfpof = last.has_totals && problem.service.flight};
  for (const inspection::Method& method : problem.methods) summary.methods.push_back(method.name);
  std::vector<double> times;  // An exact search repeats a few grid times in up to 200,000 plans.
  for (const planning::Candidate& candidate : last.tried) {
    for (const planning::Slot& slot : candidate.plan) {
      while (times.size() <= slot.time)
        times.push_back(service_time(problem, static_cast<double>(times.size()) * search.step));
    }
  }
  summary.tried.resize(last.tried.size());
  parallel_for(last.tried.size(), [&](std::size_t i) {
    const auto& [slots, totals, score] = last.tried[i];
    SearchSummary::TriedPlan& plan =
        summary.tried[i] = {std::vector<double>(slots.size()), std::vector<std::size_t>(slots.size()), totals.pof,
                            totals.cost, totals.sfpof};
    for (std::size_t k = 0; k < slots.size(); ++k) {
      plan.times[k] = times[slots[k].time];
      plan.methods[k] = slots[k].method;
    }
  });
  return summary;
}

/// Stage 1 knows nothing of a surrogate's error, so its figures then have no interval.
void drop_intervals(StoreSummary& store) {
  store.original.pof.low = store.original.pof.high = NAN;
  for (auto& [name, repair] : store.repairs) repair.pof.low = repair.pof.high = NAN;
}

}  // namespace

double service_time(const samples::PlanningProblem& problem, double time) {
  return maintenance::round_time(problem.now + time);
}

Plan named_plan(const samples::PlanningProblem& problem, const planning::EvaluatedPlan& evaluated) {
  Plan plan{.restart = problem.restart, .time_sd = problem.time_sd};
  std::vector<std::string> repairs;
  for (const auto& [from, repair, follow_up] : evaluated.responses) {
    const std::string name = repair ? problem.repairs[*repair].name : "";
    plan.responses.push_back({from, name, repair ? std::nullopt : std::optional(follow_up)});
    if (repair && std::ranges::count(repairs, name) == 0) repairs.push_back(name);
  }
  plan.repair = repairs.empty() ? "none" : list_words(repairs, "and");
  if (plan.responses.size() == 1 && plan.responses[0] == PlannedResponse{0, plan.repair}) plan.responses.clear();
  for (const maintenance::Inspection& inspection : evaluated.plan) {
    plan.times.push_back(service_time(problem, inspection.time));
    plan.methods.push_back(problem.methods[inspection.method].name);
  }
  return plan;
}

std::vector<AnnualRisk> annual_risk(const samples::PlanningProblem& problem, const risk::RiskMetrics& metrics) {
  std::vector<AnnualRisk> years;
  double start = problem.now;
  for (const risk::YearRisk& year : metrics.years) {
    const double end = service_time(problem, year.end);
    years.push_back(
        {static_cast<std::size_t>((start + end) / 2 / problem.service.year.value()) + 1, start, end, year.pof});
    start = end;
  }
  return years;
}

RiskOverTime risk_over_time(const samples::PlanningProblem& problem, const risk::RiskMetrics& metrics) {
  RiskOverTime columns;
  for (const risk::TimePoint& point : metrics.over_time) {
    columns.time.push_back(service_time(problem, point.time));
    columns.pof.push_back(point.pof);
    columns.pof_without_inspection.push_back(point.pof_without_inspection);
    if (point.sfpof) columns.sfpof.push_back(*point.sfpof);
  }
  return columns;
}

PlanRisk plan_risk(const samples::PlanningProblem& problem, const planning::EvaluatedPlan& evaluated) {
  const risk::RiskMetrics& metrics = evaluated.metrics;
  PlanRisk risk{.plan = named_plan(problem, evaluated),
                .pof = metrics.pof,
                .pof_without_inspection = metrics.pof_without_inspection,
                .expected_repairs = metrics.expected_repairs,
                .max_sfpof = metrics.max_sfpof,
                .finds = metrics.finds};
  if (const auto& cost = metrics.cost) {
    risk.cost = cost->total;
    risk.cost_parts = {cost->inspection, cost->repair, cost->failure};
  }
  if (metrics.max_sfpof) risk.max_sfpof_time = service_time(problem, metrics.max_sfpof_time);
  if (metrics.work && !evaluated.plan.empty()) risk.work = plan_work(*metrics.work, metrics.cost.has_value());
  risk.max_annual_pof = metrics.max_annual_pof;
  if (metrics.max_annual_pof) risk.max_annual_pof_year = annual_risk(problem, metrics).at(metrics.worst_year).year;
  return risk;
}

Assumptions assumptions_of(const PlanningCase& planned) {
  return {.now = planned.problem.now,
          .uses_evidence = static_cast<bool>(planned.problem.evidence),
          .uses_surrogate = planned.surrogate != nullptr,
          .safe_stays_safe = planned.problem.safe_stays_safe,
          .repaired_at = planned.problem.repaired_at};
}

std::string limits_in_words(const std::vector<std::string>& missed, const Plan& plan, const Units& units,
                            bool was_searched) {
  if (missed.empty()) return "";
  return fmt::format("{} {}, does not meet {}", was_searched ? "no plan meets the limit: the nearest," : "the plan,",
                     plan_in_words(plan, units), list_words(missed, "and"));
}

std::string missed_limits(const Study& study, const Plan& plan, const planning::Assessment& assessment) {
  std::vector<std::string> missed;
  const auto check = [&](const char* key, const std::optional<double>& limit, const Estimate& found) {
    if (limit && !(found.high <= *limit)) {
      missed.push_back(fmt::format("plan.{} = {} (it has {})", key, limit_text(*limit, Notation::scientific),
                                   with_interval(found, Notation::scientific)));
    }
  };
  check("max_pof", study.plan.max_pof, assessment.worst_pof());
  check("max_sfpof", study.plan.max_sfpof, assessment.worst_sfpof());
  check("max_annual_pof", study.plan.max_annual_pof, assessment.worst_annual_pof());
  return limits_in_words(missed, plan, study.units, assessment.search.has_value());
}

PlanResult plan_result(const Study& study, const PlanningCase& planned, const planning::Assessment& assessment) {
  const samples::PlanningProblem& problem = planned.problem;
  const planning::PlanOptions& options = study.plan;
  PlanResult result;
  static_cast<PlanRisk&>(result) = plan_risk(problem, assessment);
  result.verified = assessment.verified;
  result.fresh_samples = assessment.fresh_samples;
  if (assessment.search) result.search = search_summary(problem, *assessment.search);
  if (assessment.even) result.even_plan = plan_risk(problem, *assessment.even);
  if (options.has_limit()) {
    result.limits = {options.max_pof, options.max_sfpof, assessment.meets(options), options.max_annual_pof};
  }
  if (!assessment.slipped.empty()) {
    result.slip = {options.slip, named_plan(problem, assessment.slipped.front()).times, assessment.worst_pof()};
    if (result.max_sfpof) result.slip->max_sfpof = assessment.worst_sfpof();
    if (result.max_annual_pof) result.slip->max_annual_pof = assessment.worst_annual_pof();
  }
  for (const auto& [from, to] : assessment.slip_windows) {
    result.slip_windows.push_back({service_time(problem, from), service_time(problem, to)});
  }
  for (const std::size_t i : problem.inputs.random_inputs()) {
    result.importance.push_back({problem.inputs.names()[i], assessment.metrics.shares[i]});
  }
  if (!problem.repairs.empty()) result.repair_inputs = inputs_after(problem.repairs[0]);
  result.annual_risk = annual_risk(problem, assessment.metrics);
  result.assumptions = assumptions_of(planned);
  result.risk_over_time = risk_over_time(problem, assessment.metrics);

  result.store = planned.cache.summary(study);
  result.samples = planned.cache.reusable_samples();
  result.surrogate = surrogate_summary(planned.surrogate);
  if (result.surrogate) drop_intervals(result.store);
  return result;
}

}  // namespace rbmo::analysis
