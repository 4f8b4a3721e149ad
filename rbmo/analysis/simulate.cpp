#include "rbmo/analysis/simulate.hpp"

#include <fmt/format.h>

#include <utility>

#include "libcore/number_text.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/given_rule.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/detail/structure_analyses.hpp"
#include "rbmo/damage/budgeted_model.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo {
namespace analysis {
namespace {

/// Limits the problem's model, and the count of parts, to the runs that are left of the budget.
void limit_simulation(std::size_t budget, std::size_t runs_each, samples::PlanningProblem& problem,
                      risk::SimulationOptions& options) {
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

/// Records what the simulation spent, and the targets that it missed. `remedy` is the command that resolves small
/// risks.
void record_effort(const Study& study, const SimulateOptions& asked, const risk::Simulation& simulation,
                   const char* remedy, SimulateResult& result) {
  result.parts = simulation.parts;
  result.model_runs = study.model->runs();
  if (asked.parts > simulation.parts) {
    result.miss(
        fmt::format("accuracy.max_model_runs, which counts a solver's second tries, was spent after {} of {} parts",
                    simulation.parts, *asked.parts));
  }
  if (!asked.parts && !simulation.converged) {
    result.miss(fmt::format("accuracy.error = {} was not met in {} parts: pof is {}. 'rbmo {}' resolves small risks.",
                            study.accuracy.error, simulation.parts, with_interval(result.pof, Notation::scientific),
                            remedy));
  }
}

SimulateResult simulate_plan(AnalysisRun& run, const SimulateOptions& asked) {
  const Study& study = run.study;
  if (study.structure) return simulate_structure(run, asked);
  refuse_plan_table(asked.plan);
  set_repair(run.study, asked.repair, asked.safe_stays_safe);
  check_names("methods", asked.methods, study.method_names());
  require_fixed_thresholds(study);
  run.use(study.evidence);
  samples::PlanningProblem problem = planning_problem(study, run.context);
  const maintenance::Schedule schedule = schedule_of(study, {asked.at, asked.methods}, problem);
  risk::SimulationOptions options{study.accuracy, asked.parts};
  if (const auto budget = study.accuracy.max_model_runs) {
    const bool runs_model = !problem.repairs.empty() && problem.repairs[0].inputs;  // For each repair, too.
    limit_simulation(*budget, 1 + (runs_model ? risk::most_repairs(problem, schedule) : 0), problem, options);
  }
  risk::Simulation simulation =
      risk::simulate(problem, schedule, options, RandomStream(study.seed).child("simulation"), run.context);
  risk::widen(simulation.metrics, coverage_factor(study.accuracy.confidence) * problem.evidence_error);

  SimulateResult result;
  static_cast<PlanRisk&>(result) = plan_risk(problem, {schedule, simulation.metrics, problem.responses});
  record_effort(study, asked, simulation, "evaluate", result);
  return result;
}

void refuse_beside_rule(const Study& study, const SimulateOptions& asked) {
  if (study.structure) throw OptionError("policy", "is the rule of a single part, but the study has a [structure]");
  const auto refuse = [](bool is_given, const char* option) {
    if (is_given) throw OptionError(option, "cannot go with a policy, whose steps say what is done and when");
  };
  refuse(!asked.at.empty(), "at");
  refuse(asked.plan.has_value(), "plan");
  refuse(!asked.methods.empty(), "methods");
  refuse(asked.repair.has_value(), "repair");
  const std::string follows_all = "cannot go with a policy, which is followed for every part";
  if (asked.safe_stays_safe) throw OptionError("safe_stays_safe", follows_all);
  if (study.plan.safe_stays_safe) study.reject("plan.safe_stays_safe", follows_all);
  if (study.plan.time_sd > 0) study.reject("plan.time_sd", "cannot go with a policy, whose steps are at their times");
}

/// The most runs of the model that one part can take: its own, and one for each repair but the ideal one.
std::size_t most_runs_under(const maintenance::DecisionRule& rule, const samples::PlanningProblem& problem) {
  std::vector<std::size_t> from_step(rule.size());
  const auto after = [&](const maintenance::RuleStep::Next& next) { return next ? from_step[*next] : 0; };
  for (std::size_t i = rule.size(); i-- > 0;) {
    const maintenance::RuleStep& step = rule[i];
    std::size_t most = std::max(after(step.next), after(step.if_left_out));
    for (const maintenance::RuleStep::Find& find : step.finds) most = std::max(most, after(find.next));
    from_step[i] = most + (!step.inspects && problem.repairs[step.which].inputs ? 1 : 0);
  }
  return 1 + (rule.empty() ? 0 : from_step[0]);
}

/// The inspections of a checked rule while every result is clear, with all of its repairs.
Plan plan_while_clear(const PolicyRule& rule) {
  Plan plan;
  for (auto next = rule.steps.empty() ? std::nullopt : PolicyStep::Next(1); next; next = rule.steps[*next - 1].next) {
    const PolicyStep& step = rule.steps[*next - 1];
    if (step.method.empty()) continue;
    plan.times.push_back(step.time);
    plan.methods.push_back(step.method);
  }
  std::vector<std::string> repairs;
  for (const PolicyStep& step : rule.steps) {
    if (!step.repair.empty() && std::ranges::count(repairs, step.repair) == 0) repairs.push_back(step.repair);
  }
  plan.repair = repairs.empty() ? "none" : list_words(repairs, "and");
  return plan;
}

SimulateResult simulate_given_rule(AnalysisRun& run, const SimulateOptions& asked, const PolicyRule& given) {
  const Study& study = run.study;
  refuse_beside_rule(study, asked);
  if (std::exchange(run.study.plan.restart, false))
    run.context.warn("plan.restart is not used, since the policy says what follows a repair");
  check_responses(study);
  run.use(study.evidence);
  if (given.table) run.add_tables({*given.table});
  samples::PlanningProblem problem = planning_problem(study, run.context);
  const maintenance::DecisionRule rule = checked_rule(study, given, problem, run.context);
  risk::SimulationOptions options{study.accuracy, asked.parts};
  if (const auto budget = study.accuracy.max_model_runs)
    limit_simulation(*budget, most_runs_under(rule, problem), problem, options);
  risk::Simulation simulation =
      risk::simulate_rule(problem, rule, options, RandomStream(study.seed).child("simulation"), run.context);
  risk::widen(simulation.metrics, coverage_factor(study.accuracy.confidence) * problem.evidence_error);

  SimulateResult result;
  static_cast<PlanRisk&>(result) = plan_risk(problem, {{}, simulation.metrics, problem.responses});
  result.plan = plan_while_clear(given);
  result.expected_inspections = simulation.metrics.work.value().inspections;
  result.policy = given;
  record_effort(study, asked, simulation, "policy", result);
  return result;
}

}  // namespace
}  // namespace analysis

SimulateResult simulate(const Study& study, const SimulateOptions& options, Context& context) {
  return analysis::run_analysis(study, context, [&](analysis::AnalysisRun& run) {
    if (options.parts == 0U) throw OptionError("parts", "is 0, but it must be 1 or more");
    return options.policy ? analysis::simulate_given_rule(run, options, *options.policy)
                          : analysis::simulate_plan(run, options);
  });
}

}  // namespace rbmo
