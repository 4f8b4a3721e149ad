#include "rbmo/risk/simulation.hpp"

#include "rbmo/risk/simulated_sums.hpp"

namespace rbmo::risk {
namespace {

RiskMetrics metrics_of_sums(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                            double confidence) {
  const auto amount = [&](std::size_t i) { return sums.amount(i, confidence); };
  // What was never seen is bounded as an event is.
  const auto count = [&](std::size_t i) {
    return sums.first[i] > 0 || at.first_find == at.first_year ? amount(i) : sums.chance(i, confidence);
  };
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

}  // namespace rbmo::risk
