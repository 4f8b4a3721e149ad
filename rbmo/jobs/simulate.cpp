#include "rbmo/jobs/simulate.hpp"

#include <fmt/core.h>

#include "rbmo/report/plan_results.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo::jobs {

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
