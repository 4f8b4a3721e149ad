#include "rbmo/analysis/exceedance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/detail/structure_case.hpp"
#include "rbmo/analysis/detail/structure_figures.hpp"
#include "rbmo/structure/structure_exceedance.hpp"

namespace rbmo {
namespace analysis {
namespace {

std::vector<ExceedanceResult::Point> exceedance_curve(const std::vector<risk::ParameterDraw>& draws) {
  double total = 0;
  for (const risk::ParameterDraw& draw : draws) total += draw.weight;
  std::vector<ExceedanceResult::Point> curve;
  double above = total;
  for (const risk::ParameterDraw& draw : draws) {
    curve.push_back({std::max(0.0, above - draw.weight / 2) / total, draw.pof, draw.parameters});
    above -= draw.weight;
  }
  return curve;
}

ExceedanceResult exceedance_result(const Study& study, const risk::Exceedance& spread) {
  ExceedanceResult result;
  result.nominal = spread.nominal.pof;
  for (const int percent : {50, 90, 95}) {
    result.quantiles.push_back({percent, spread.quantile(percent / 100.0, study.accuracy.confidence)});
  }
  result.parameter_names = study.inputs.names();
  result.parameter_names.resize(spread.nominal.parameters.size());
  result.curve = exceedance_curve(spread.draws);
  return result;
}

ExceedanceResult spread_of_structure(AnalysisRun& run, const ExceedanceOptions& options) {
  const bool is_given = options.at || options.plan;
  StructureCase planned(run, {options.methods, options.repair, options.safe_stays_safe, !is_given});
  if (!is_given) set_campaign_search(run.study, options.inspections, options.search);
  const structure::StructurePlan given =
      is_given ? planned.given_plan(options.at.value_or(std::vector<double>()), options.plan)
               : structure::StructurePlan();
  planned.provide(options.samples, options.storage);
  const structure::VerifiedPlan averaged = is_given ? planned.assess(given) : planned.optimize(false).best;
  const risk::Exceedance spread =
      structure::exceedance(planned.sampled(), averaged.plan, run.study.accuracy, options.draws,
                            RandomStream(run.study.seed).child("exceedance"), run.context);
  ExceedanceResult result = exceedance_result(run.study, spread);
  static_cast<PlanRisk&>(result) = structure_risk(planned.problem(), averaged.plan, averaged.metrics);
  result.assumptions = planned.assumptions();
  if (const std::string missed = missed_structure_limits(run.study, result, !is_given); !missed.empty())
    is_given ? run.context.warn(missed) : result.miss(missed);
  result.miss(averaged.shortfall);
  if (averaged.shortfall.empty() && !spread.shortfall.empty())
    result.miss("at a draw of the parameters, " + spread.shortfall);
  result.model_runs = planned.finish();
  return result;
}

ExceedanceResult spread_over_parameters(const Study& study, const ExceedanceOptions& options, Context& context) {
  PlanningCase planned =
      planning_case(study, planning_problem(study, context), options.samples, options.storage, context);
  PlanRequest request{.extras = false};
  if (options.at) request.given = {*options.at, options.methods};
  const planning::Assessment averaged = planned.solve(study, request, context);

  planned.problem.responses = averaged.responses;
  const samples::PlanningProblem& problem = planned.problem;
  samples::PlanningProblem unlinked = problem;
  for (maintenance::Repair& repair : unlinked.repairs) repair.kept = repair.kept_constants = {};
  const inference::Evidence& evidence = study.evidence.get();
  const bool is_evidence_of_part = !evidence.observations.empty() || !evidence.constraints.empty();
  const risk::Exceedance spread = risk::exceedance(
      problem, *planned.evaluator(), averaged.plan,
      risk::designs_of(planned.cache.sets(unlinked, !averaged.plan.empty())),
      {study.accuracy, options.draws, is_evidence_of_part}, RandomStream(study.seed).child("exceedance"), context);

  ExceedanceResult result = exceedance_result(study, spread);
  static_cast<PlanRisk&>(result) = plan_risk(problem, averaged);
  if (!problem.repairs.empty()) result.repair_inputs = inputs_after(problem.repairs[0]);
  result.assumptions = assumptions_of(planned);
  result.surrogate = surrogate_summary(planned.surrogate);
  // A given plan is here to be looked into, whatever its risk.
  if (const std::string missed = missed_limits(study, result.plan, averaged); !missed.empty()) {
    options.at ? context.warn(missed) : result.miss(missed);
  }
  result.miss(averaged.inaccuracy);
  if (averaged.inaccuracy.empty() && !spread.shortfall.empty()) {
    result.miss("at a draw of the parameters, " + spread.shortfall);
  }
  return result;
}

ExceedanceResult exceedance_of(AnalysisRun& run, const ExceedanceOptions& options) {
  if (options.draws < ExceedanceOptions::least_draws || options.draws > ExceedanceOptions::most_draws) {
    throw OptionError("draws", fmt::format("is {}, but it must be from {} to {}", options.draws,
                                           ExceedanceOptions::least_draws, ExceedanceOptions::most_draws));
  }
  if ((options.at || options.plan) && (options.inspections || options.search))
    throw OptionError(options.inspections ? "inspections" : "search", "has nothing to do, since the plan is given");
  if (run.study.inputs.parameter_dimension() == 0) {
    run.study.reject("parameters",
                     "has no distribution, so the risk has no spread to show: give a POD's key, say, the name of an "
                     "uncertain parameter");
  }
  if (run.study.structure) return spread_of_structure(run, options);
  refuse_plan_table(options.plan);
  set_repair(run.study, options.repair, options.safe_stays_safe);
  if (!options.at) set_search(run.study, options.inspections, options.search, options.methods);
  if (options.at) require_fixed_thresholds(run.study);
  check_names("methods", options.methods, run.study.method_names());
  run.use(run.study.evidence);
  ExceedanceResult result;
  within_budget(run.study, run.context,
                [&](const Study& study) { result = spread_over_parameters(study, options, run.context); });
  result.model_runs = run.study.model->runs();
  return result;
}

}  // namespace
}  // namespace analysis

ExceedanceResult exceedance(const Study& study, const ExceedanceOptions& options, Context& context) {
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::exceedance_of(run, options); });
}

}  // namespace rbmo
