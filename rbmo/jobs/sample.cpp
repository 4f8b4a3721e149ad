#include "rbmo/jobs/sample.hpp"

#include <fmt/format.h>

#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/sample_results.hpp"

namespace rbmo::jobs {
namespace {

/// A surrogate's samples are not stored, so all that is left to give is the risk without inspection.
Outcome sample_surrogate(const study::Study& study, const samples::PlanningProblem& problem, const Surrogate& surrogate,
                         Context& context) {
  Stock stock(study, Stock::Use::none, context);
  const PlanRequest request{.times = std::vector<double>(), .extras = false};
  const planning::Assessment result =
      solve(study, problem, surrogate, maintenance::Schedule(), request, stock, context);
  const Estimate& pof = result.metrics.pof_without_inspection;
  Outcome outcome{
      .results = {{"pof_without_inspection", pof}, {"model_runs", study.model->runs()}},
      .summary = fmt::format("Risk without inspection: {}\n\n{} model runs. A surrogate's samples are not stored.\n",
                             report::with_interval(pof), study.model->runs()),
      .shortfall = result.inaccuracy};
  describe_surrogate(surrogate, outcome);
  return outcome;
}

Outcome sampled(const study::Study& study, bool fresh, Context& context) {
  static_cast<void>(study.need_sizes());
  samples::PlanningProblem problem{.model = study.model, .inputs = study.inputs, .service = study.need_service()};
  if (const Surrogate surrogate = surrogate_for(study, problem))
    return sample_surrogate(study, problem, surrogate, context);
  Stock stock = stock_for(study, problem, nullptr, fresh, context);
  stock.provide(study, problem, false);
  for (const maintenance::Repair& repair : study.repairs) {
    problem.repair = repair;
    if (repair.replaces_variables) stock.provide(study, problem, true);
  }
  const samples::SampleStore& store = stock.contents();
  const std::vector<std::string> repairs = stock.current_repairs(study);
  Outcome outcome{.results = {{"pof_without_inspection", store.original.samples.pof},
                              {"model_runs", study.model->runs()},
                              {"store", report::store_json(store, repairs, stock.reused())}},
                  .summary = report::store_summary(store, repairs)};
  outcome.summary +=
      fmt::format("\n{} model runs. The samples are in {}\n", study.model->runs(), (study.out / "samples.h5").string());
  const auto check = [&](const std::string& figure, const samples::SampledPopulation& population) {
    if (population.converged) return;
    outcome.miss(fmt::format("accuracy.error = {} was not met in {} samples: {} is {}", study.accuracy.error,
                             population.set.samples.size(), figure, report::with_interval(population.pof)));
  };
  check("pof_without_inspection", store.original.samples);
  for (const std::string& name : repairs) check("the risk after the repair " + name, store.repairs.at(name).samples);
  return outcome;
}

}  // namespace

Outcome sample(const study::Study& study, bool fresh, Context& context) {
  return within_budget(study, context, [&](const study::Study& own) { return sampled(own, fresh, context); });
}

}  // namespace rbmo::jobs
