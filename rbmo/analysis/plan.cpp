#include "rbmo/analysis/plan.hpp"

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/damage_tolerance.hpp"
#include "rbmo/analysis/detail/plan_charts.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/detail/structure_analyses.hpp"

namespace rbmo {
namespace analysis {
namespace {

PlanResult planned_result(AnalysisRun& run, const PlanRequest& request, const Samples& given,
                          const SampleStorage& storage) {
  Context& context = run.context;
  run.use(run.study.evidence);
  PlanResult result;
  within_budget(run.study, context, [&](const Study& study) {
    std::optional<AssumedCrack> assumed;  // Its run comes first, so that a budget has room for it.
    if (study.plan.damage_tolerance) assumed.emplace(study);
    PlanningCase planned = planning_case(study, planning_problem(study, context), given, storage, context);
    const planning::Assessment assessment = planned.solve(study, request, context);
    result = plan_result(study, planned, assessment);
    if (request.extras)
      result.charts = plan_charts(planned.problem, assessment, planned.cache.contents().original.samples.set);
    result.miss(missed_limits(study, result.plan, assessment));
    result.miss(assessment.inaccuracy);
    if (assumed) assumed->compare(planned, assessment, result, context);
  });
  if (result.pof.low == 0 && result.pof.high == samples::least_risk) {
    context.warn("no failure was found above a probability of 1e-20, so that is given as the risk's upper end");
  }
  result.model_runs = run.study.model->runs();
  return result;
}

}  // namespace
}  // namespace analysis

PlanResult evaluate(const Study& study, const EvaluateOptions& options, Context& context) {
  return analysis::run_analysis(study, context, [&](analysis::AnalysisRun& run) {
    if (run.study.structure) return analysis::evaluate_structure(run, options);
    analysis::refuse_plan_table(options.plan);
    analysis::set_repair(run.study, options.repair, options.safe_stays_safe);
    analysis::check_names("methods", options.methods, run.study.method_names());
    analysis::require_fixed_thresholds(run.study);
    const analysis::PlanRequest request{analysis::GivenPlan{options.at, options.methods}, options.verify,
                                        options.with_details};
    return analysis::planned_result(run, request, options.samples, options.storage);
  });
}

PlanResult optimize(const Study& study, const OptimizeOptions& options, Context& context) {
  return analysis::run_analysis(study, context, [&](analysis::AnalysisRun& run) {
    if (run.study.structure) return analysis::optimize_structure(run, options);
    analysis::set_repair(run.study, options.repair, options.safe_stays_safe);
    analysis::set_search(run.study, options.inspections, options.search, options.methods);
    return analysis::planned_result(run, {.verify = options.verify}, options.samples, options.storage);
  });
}

}  // namespace rbmo
