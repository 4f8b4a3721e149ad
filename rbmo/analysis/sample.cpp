#include "rbmo/analysis/sample.hpp"

#include <fmt/format.h>

#include "libcore/number_text.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/analysis/detail/structure_analyses.hpp"

namespace rbmo {
namespace analysis {
namespace {

/// A surrogate's samples are not kept, so all that is left to give is the risk without inspection.
SampleResult sampled_on_surrogate(const Study& study, PlanningCase& planned, Context& context) {
  const planning::Assessment assessment = planned.solve(study, {.given = GivenPlan(), .extras = false}, context);
  SampleResult result;
  result.pof_without_inspection = assessment.metrics.pof_without_inspection;
  result.surrogate = surrogate_summary(planned.surrogate);
  result.miss(assessment.inaccuracy);
  return result;
}

SampleResult sampled_on_model(const Study& study, PlanningCase& planned) {
  planned.cache.provide(study, planned.problem, false);
  for (const maintenance::Repair& repair : study.repairs) {
    planned.problem.repairs = {repair};
    if (repair.replaces_variables) planned.cache.provide(study, planned.problem, true);
  }
  const samples::SampleStore& store = planned.cache.contents();
  SampleResult result;
  result.pof_without_inspection = store.original.samples.pof;
  result.samples = planned.cache.reusable_samples();
  result.store = planned.cache.summary(study);
  const auto check = [&](const std::string& figure, const samples::SampledPopulation& population) {
    if (population.converged) return;
    result.miss(fmt::format("accuracy.error = {} was not met in {} samples: {} is {}", study.accuracy.error,
                            population.set.samples.size(), figure,
                            with_interval(population.pof, Notation::scientific)));
  };
  check("pof_without_inspection", store.original.samples);
  for (const auto& repair : result.store->repairs) {
    check("the risk after the repair " + repair.name, store.repairs.at(repair.name).samples);
  }
  return result;
}

SampleResult sample_study(AnalysisRun& run, const SampleOptions& options) {
  if (run.study.structure) return sample_structure(run, options);
  SampleResult result;
  within_budget(run.study, run.context, [&](const Study& study) {
    study.require_sizes();
    const samples::PlanningProblem problem{study.model, study.inputs, study.require_service()};
    PlanningCase planned = planning_case(study, problem, options.samples, options.storage, run.context);
    result = planned.surrogate ? sampled_on_surrogate(study, planned, run.context) : sampled_on_model(study, planned);
  });
  result.model_runs = run.study.model->runs();
  return result;
}

}  // namespace
}  // namespace analysis

SampleResult sample(const Study& study, const SampleOptions& options, Context& context) {
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::sample_study(run, options); });
}

}  // namespace rbmo
