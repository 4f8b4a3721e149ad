#include "rbmo/risk/simulation.hpp"

#include "rbmo/risk/simulated_sums.hpp"

namespace rbmo::risk {
namespace {

/// An expected count. What could have been seen, and never was, is bounded as an event is.
Estimate simulated_count(const WeightedSums& sums, std::size_t position, bool is_possible, double confidence) {
  return sums.first[position] > 0 || !is_possible ? sums.amount(position, confidence)
                                                  : sums.chance(position, confidence);
}

RiskMetrics metrics_of_sums(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                            double confidence) {
  const auto amount = [&](std::size_t i) { return sums.amount(i, confidence); };
  const auto count = [&](std::size_t i) { return simulated_count(sums, i, at.first_find < at.first_year, confidence); };
  RiskMetrics metrics{sums.chance(Record::failed, confidence), sums.chance(Record::failed_uninspected, confidence),
                      count(Record::repairs)};
  if (problem.has_costs()) {
    metrics.cost = {amount(Record::cost), amount(Record::inspection_cost), amount(Record::repair_cost),
                    amount(Record::failure_cost)};
  }
  for (std::size_t i = at.first_find; i < at.first_year; ++i) metrics.finds.push_back(sums.chance(i, confidence));
  if (!problem.repairs_every_find()) {
    const auto work = [&](std::size_t i) { return WorkEstimate{count(i), amount(i + 1)}; };
    metrics.work = {count(Record::inspections), count(Record::left_alone), work(Record::follow_ups),
                    work(Record::false_calls)};
    for (std::size_t r = 0; r < problem.responses.size(); ++r)
      metrics.work->responses.push_back(work(Record::response(r)));
  }
  if (problem.service.year) add_annual_risks(problem, at, sums, confidence, metrics);
  return metrics;
}

}  // namespace

Simulation simulate(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const SimulationOptions& options, RandomStream random, Context& context) {
  const Simulator simulator(problem, plan);
  const Record at(problem, plan.size());
  const Trial trial{
      .width = at.width,
      .run = [&](RandomStream own, std::vector<double>& record) { return simulator.run(own, record); },
      .metrics =
          [&](const WeightedSums& sums) { return metrics_of_sums(problem, at, sums, options.accuracy.confidence); }};
  return repeat_trial(trial, options, random, context);
}

Simulation simulate_rule(const samples::PlanningProblem& problem, const maintenance::DecisionRule& rule,
                         const SimulationOptions& options, RandomStream random, Context& context) {
  const Simulator simulator(problem, rule);
  const Record at(problem, 0);
  const double confidence = options.accuracy.confidence;
  const auto has_step = [&](bool inspects) {
    return std::ranges::count(rule, inspects, &maintenance::RuleStep::inspects) > 0;
  };
  const auto metrics_of_rule = [&](const WeightedSums& sums) {
    RiskMetrics metrics = metrics_of_sums(problem, at, sums, confidence);
    metrics.expected_repairs = simulated_count(sums, Record::repairs, has_step(false), confidence);
    metrics.work = WorkEstimates{.inspections = simulated_count(sums, Record::inspections, has_step(true), confidence)};
    return metrics;
  };
  const Trial trial{.width = at.width,
                    .run = [&](RandomStream own, std::vector<double>& record) { return simulator.run(own, record); },
                    .metrics = metrics_of_rule};
  return repeat_trial(trial, options, random, context);
}

}  // namespace rbmo::risk
