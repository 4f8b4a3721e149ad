#include "rbmo/jobs/plan.hpp"

#include <fmt/core.h>

#include "libcore/text.hpp"
#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/plan_charts.hpp"
#include "rbmo/report/plan_results.hpp"
#include "rbmo/report/plan_summary.hpp"
#include "rbmo/report/sample_results.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo::jobs {
namespace {

std::string limit_shortfall(const planning::Assessment& result, const planning::PlanOptions& options,
                            const report::PlanContext& context) {
  std::vector<std::string> missed;
  const auto check = [&](const char* key, const std::optional<double>& limit, const Estimate& found) {
    if (limit && found.high > *limit)
      missed.push_back(fmt::format("plan.{} = {:g} (it has {})", key, *limit, report::with_interval(found)));
  };
  check("max_pof", options.max_pof, result.worst_pof());
  check("max_sfpof", options.max_sfpof, result.worst_sfpof());
  if (missed.empty()) return "";
  return fmt::format("{} {}, does not meet {}", result.search ? "no plan meets the limit: the nearest," : "the plan,",
                     report::plan_in_words(context, result.plan), list_words(missed, "and"));
}

Outcome planned(const study::Study& study, const PlanRequest& request, Monitor& monitor) {
  risk::Problem problem = problem_of(study, monitor);
  const std::optional<risk::Plan> given =
      request.times ? std::optional(given_plan(study, request, problem)) : std::nullopt;
  use_stand_in(study, problem);
  Stock stock = stock_for(study, problem, request.fresh, monitor);
  const planning::Assessment result = solve(study, problem, given, request, stock, monitor);
  if (result.figures.pof.low == 0 && result.figures.pof.high == risk::least_risk) {
    monitor.warn("no failure was found above a probability of 1e-20, so that is given as the risk's upper end");
  }

  const report::PlanContext context{study, problem};
  Outcome outcome{.results = report::assessment_json(context, result),
                  .summary = report::assessment_summary(context, result)};
  outcome.results["model_runs"] = study.model->runs();
  outcome.results["store"] = report::store_json(stock.contents(), stock.reused());
  outcome.charts = report::plan_charts(context, result, stock.contents().original.samples.set);
  outcome.summary += fmt::format("{} model runs; stage 1 {}. Results are in {}\n", study.model->runs(),
                                 stock.reused() ? "was reused" : "is new", study.out.string());
  describe_stand_in(problem, outcome);
  outcome.files = report::assessment_files(context, result);
  outcome.shortfall = limit_shortfall(result, study.plan, context);
  if (!result.inaccuracy.empty()) outcome.shortfall += (outcome.shortfall.empty() ? "" : "; ") + result.inaccuracy;
  return outcome;
}

Outcome sampled(const study::Study& study, bool fresh, Monitor& monitor) {
  static_cast<void>(study.need_sizes());
  risk::Problem problem{.model = study.model, .inputs = study.inputs, .service = study.need_service()};
  use_stand_in(study, problem);
  if (has_stand_in(problem)) return sample_stand_in(study, problem, monitor);
  Stock stock = stock_for(study, problem, fresh, monitor);
  stock.provide(study, problem, false);
  for (const risk::Repair& repair : study.repairs) {
    problem.repair = repair;
    if (repair.replaces_variables) stock.provide(study, problem, true);
  }
  const store::Store& store = stock.contents();
  Outcome outcome{.results = {{"pof_without_inspection", store.original.samples.pof},
                              {"model_runs", study.model->runs()},
                              {"store", report::store_json(store, stock.reused())}},
                  .summary = report::store_summary(store)};
  outcome.summary +=
      fmt::format("\n{} model runs. The samples are in {}\n", study.model->runs(), (study.out / "samples.h5").string());
  if (!store.original.samples.converged) {
    outcome.shortfall =
        fmt::format("accuracy.error = {} was not met in {} samples: pof_without_inspection is {}", study.accuracy.error,
                    store.original.samples.set.samples.size(), report::with_interval(store.original.samples.pof));
  }
  return outcome;
}

}  // namespace

Outcome plan(const study::Study& study, const PlanRequest& request, Monitor& monitor) {
  return within_budget(study, monitor, [&](const study::Study& own) { return planned(own, request, monitor); });
}

Outcome sample(const study::Study& study, bool fresh, Monitor& monitor) {
  return within_budget(study, monitor, [&](const study::Study& own) { return sampled(own, fresh, monitor); });
}

Outcome simulate(const study::Study& study, const PlanRequest& request, std::optional<std::size_t> parts,
                 Monitor& monitor) {
  risk::Problem problem = problem_of(study, monitor);
  const risk::Plan plan = given_plan(study, request, problem);
  risk::SimulationOptions options{study.accuracy, parts};
  if (const auto budget = study.accuracy.max_model_runs) {
    options.most_parts = std::max<std::size_t>(*budget / (1 + (problem.repair.inputs ? plan.size() : 0)),
                                               1);  // Each repair is a run too.
    if (parts > options.most_parts) {
      throw InputError(
          fmt::format("--parts is {}, but accuracy.max_model_runs leaves room for {}", *parts, options.most_parts));
    }
  }
  const risk::Simulation simulation =
      risk::simulate(problem, plan, options, RandomStream(study.seed).child("simulation"), monitor);

  const report::PlanContext context{study, problem};
  Outcome outcome{.results = report::rated_plan_json(context, {plan, simulation.figures})};
  outcome.results["parts"] = simulation.parts;
  outcome.results["model_runs"] = study.model->runs();
  outcome.summary = fmt::format("Simulated {} parts with {}; repair: {}\n\n{}", simulation.parts,
                                report::plan_in_words(context, plan), problem.repair.name,
                                report::figures_summary(context, simulation.figures));
  if (!parts && !simulation.converged) {
    outcome.shortfall =
        fmt::format("accuracy.error = {} was not met in {} parts: pof is {}. 'rbmo evaluate' resolves small risks.",
                    study.accuracy.error, simulation.parts, report::with_interval(simulation.figures.pof));
  }
  return outcome;
}

}  // namespace rbmo::jobs
