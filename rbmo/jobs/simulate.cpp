#include "rbmo/jobs/simulate.hpp"

#include <fmt/format.h>

#include "rbmo/damage/budgeted_model.hpp"
#include "rbmo/report/plan_results.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo::jobs {

Outcome simulate(const study::Study& study, const PlanRequest& request, std::optional<std::size_t> parts,
                 Context& context) {
  samples::PlanningProblem problem = problem_of(study, context);
  const maintenance::Schedule plan = given_plan(study, request, problem);
  risk::SimulationOptions options{study.accuracy, parts};
  if (const auto budget = study.accuracy.max_model_runs) {
    const std::size_t runs_each = 1 + (problem.repair.inputs ? plan.size() : 0);  // Each repair is a run too.
    const std::size_t left = *budget - std::min(*budget, study.model->runs());
    const auto allowance = std::make_shared<damage::BudgetedModel>(problem.model, left);
    if (allowance->room() < runs_each) {
      throw TargetError(fmt::format("accuracy.max_model_runs = {} leaves no room for one part", *budget));
    }
    options.most_parts = left / runs_each;
    options.room = [allowance, runs_each] { return allowance->room() / runs_each; };
    problem.model = allowance;
    if (parts > options.most_parts) {
      throw InputError(
          fmt::format("--parts is {}, but accuracy.max_model_runs leaves room for {}", *parts, options.most_parts));
    }
  }
  risk::Simulation simulation =
      risk::simulate(problem, plan, options, RandomStream(study.seed).child("simulation"), context);
  risk::widen(simulation.metrics, coverage_factor(study.accuracy.confidence) * problem.evidence_error);

  const report::PlanContext plan_context{study, problem};
  Outcome outcome{.results = report::rated_plan_json(plan_context, {plan, simulation.metrics})};
  outcome.results["parts"] = simulation.parts;
  outcome.results["model_runs"] = study.model->runs();
  outcome.summary = fmt::format("Simulated {} parts with {}; repair: {}\n\n{}", simulation.parts,
                                report::plan_in_words(plan_context, plan), problem.repair.name,
                                report::figures_summary(plan_context, simulation.metrics));
  if (parts > simulation.parts) {
    outcome.shortfall =
        fmt::format("accuracy.max_model_runs, which counts a solver's second tries, was spent after {} of {} parts",
                    simulation.parts, *parts);
  }
  if (!parts && !simulation.converged) {
    outcome.shortfall =
        fmt::format("accuracy.error = {} was not met in {} parts: pof is {}. 'rbmo evaluate' resolves small risks.",
                    study.accuracy.error, simulation.parts, report::with_interval(simulation.metrics.pof));
  }
  return outcome;
}

}  // namespace rbmo::jobs
