#include "rbmo/analysis/simulate.hpp"

#include <fmt/format.h>

#include "libcore/number_text.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/detail/structure_analyses.hpp"
#include "rbmo/damage/budgeted_model.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo {
namespace analysis {
namespace {

/// Limits the problem's model, and the count of parts, to the runs that are left of the budget.
void limit_simulation(std::size_t budget, const maintenance::Schedule& schedule, samples::PlanningProblem& problem,
                      risk::SimulationOptions& options) {
  const bool runs_model = !problem.repairs.empty() && problem.repairs[0].inputs;  // For each repair, too.
  const std::size_t runs_each = 1 + (runs_model ? risk::most_repairs(problem, schedule) : 0);
  const std::size_t left = budget - std::min(budget, problem.model->runs());
  const auto budgeted = std::make_shared<damage::BudgetedModel>(problem.model, left);
  if (budgeted->room() < runs_each) {
    throw TargetError(fmt::format("accuracy.max_model_runs = {} leaves no room for one part", budget));
  }
  options.most_parts = left / runs_each;
  options.room = [budgeted, runs_each] { return budgeted->room() / runs_each; };
  problem.model = budgeted;
  if (options.parts > options.most_parts) {
    throw OptionError("parts", fmt::format("is {}, but accuracy.max_model_runs leaves room for {}", *options.parts,
                                           options.most_parts));
  }
}

SimulateResult simulate_plan(AnalysisRun& run, const SimulateOptions& asked) {
  const Study& study = run.study;
  if (asked.parts == 0U) throw OptionError("parts", "is 0, but it must be 1 or more");
  if (study.structure) return simulate_structure(run, asked);
  refuse_plan_table(asked.plan);
  set_repair(run.study, asked.repair, asked.safe_stays_safe);
  check_names("methods", asked.methods, study.method_names());
  require_fixed_thresholds(study);
  run.use(study.evidence);
  samples::PlanningProblem problem = planning_problem(study, run.context);
  const maintenance::Schedule schedule = schedule_of(study, {asked.at, asked.methods}, problem);
  risk::SimulationOptions options{study.accuracy, asked.parts};
  if (const auto budget = study.accuracy.max_model_runs) limit_simulation(*budget, schedule, problem, options);
  risk::Simulation simulation =
      risk::simulate(problem, schedule, options, RandomStream(study.seed).child("simulation"), run.context);
  risk::widen(simulation.metrics, coverage_factor(study.accuracy.confidence) * problem.evidence_error);

  SimulateResult result;
  static_cast<PlanRisk&>(result) = plan_risk(problem, {schedule, simulation.metrics, problem.responses});
  result.parts = simulation.parts;
  result.model_runs = study.model->runs();
  if (asked.parts > simulation.parts) {
    result.miss(
        fmt::format("accuracy.max_model_runs, which counts a solver's second tries, was spent after {} of {} parts",
                    simulation.parts, *asked.parts));
  }
  if (!asked.parts && !simulation.converged) {
    result.miss(
        fmt::format("accuracy.error = {} was not met in {} parts: pof is {}. 'rbmo evaluate' resolves small risks.",
                    study.accuracy.error, simulation.parts, with_interval(result.pof)));
  }
  return result;
}

}  // namespace
}  // namespace analysis

SimulateResult simulate(const Study& study, const SimulateOptions& options, Context& context) {
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::simulate_plan(run, options); });
}

}  // namespace rbmo
