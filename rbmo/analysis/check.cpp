#include "rbmo/analysis/check.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/plan_start.hpp"
#include "rbmo/analysis/detail/structure_case.hpp"
#include "rbmo/planning/grid.hpp"

namespace rbmo {
namespace analysis {
namespace {

void summarise_inputs(const Study& study, CheckResult& result) {
  const std::vector<double> medians = study.inputs.medians();
  const double tail = normal_quantile(0.99);
  for (const Input& input : study.inputs.inputs()) {
    const Distribution d = input.distribution.at(medians);
    (input.is_parameter ? result.parameters : result.variables)
        .push_back({input.name,
                    {d.mean(), d.sd(), d.from_normal(-tail), d.from_normal(0), d.from_normal(tail),
                     !input.distribution.uses().empty()}});
  }
}

CheckResult::ModelSummary model_summary(const Study& study) {
  CheckResult::ModelSummary summary{study.model_kind};
  const std::vector<double> medians = study.inputs.medians();
  if (study.limit_state) {
    summary.median_g = (*study.limit_state)(medians);
    if (std::isnan(*summary.median_g)) {
      study.reject("model.g", "is not a number (NaN) at " + list_values(study.inputs.names(), medians));
    }
    return summary;
  }
  summary.runs_program = study.model->traits().runs_program;
  if (summary.runs_program) return summary;
  const auto growth = study.model->grow(medians);
  if (study.model->traits().has_size && growth->life() > 0) summary.initial_size = growth->size(0);
  summary.median_life = growth->life();
  return summary;
}

std::optional<CheckResult::PlanSummary> plan_summary(const Study& study, double now) {
  planning::PlanOptions plan = study.plan;
  plan.now = now;
  if (now >= study.service->life) return {};
  const planning::Grid grid(plan, study.service->life - now, plan.methods.size());
  if (plan.least_count > grid.capacity()) {
    study.reject("plan.inspections", fmt::format("asks for {}, but step, min_gap and windows leave room for {}",
                                                 plan.least_count, grid.capacity()));
  }
  return {{plan.methods, plan.repair, planning::objective_names[static_cast<std::size_t>(plan.objective)],
           grid.times().size(), plan.least_count, plan.most_count, now}};
}

CheckResult::EvidenceSummary evidence_summary(const inference::Evidence& evidence) {
  const inference::FleetCounts fleet = evidence.fleet_counts();
  return {.observations = evidence.observations.size(),
          .last_seen = evidence.last_seen(),
          .findings = evidence.findings.size() + evidence.histories.size(),
          .found = fleet.found,
          .missed = fleet.missed,
          .clear = fleet.clear,
          .failed = fleet.failed,
          .constraints = evidence.constraints.size(),
          .inspections = fleet.inspections,
          .repairs = fleet.repairs,
          .repaired_at = evidence.repaired_at()};
}

void summarise_locations(AnalysisRun& run, CheckResult& result) {
  const StructureCase planned(run, {.learns = false});
  const structure::StructureProblem& problem = planned.problem();
  std::map<std::size_t, CheckResult::ModelSummary> models;
  for (std::size_t l = 0; l < problem.locations.size(); ++l) {
    const structure::Location& location = problem.locations[l];
    if (!models.contains(location.kind)) models[location.kind] = model_summary(planned.part_study(l));
    CheckResult::LocationSummary summary{location.count, location.expected_flaws, location.age, models[location.kind]};
    for (const std::size_t method : location.planned_methods)
      summary.methods.push_back(location.part.methods[method].name);
    for (const inference::PartHistory& record : location.records) summary.recorded_parts += record.parts;
    result.locations.push_back({location.name, std::move(summary)});
  }
  result.model_runs = planned.finish();
}

CheckResult check_study(AnalysisRun& run) {
  const Study& study = run.study;
  const bool is_from_text = !study.source.name.empty();
  if (is_from_text && study.source.keys.empty()) study.reject("", "is empty; 'rbmo init' writes one to start from");
  CheckResult result;
  summarise_inputs(study, result);
  if (study.model || study.limit_state) result.model = model_summary(study);
  if (study.model) result.model_runs = study.model->runs();
  for (const inspection::Method& method : study.methods) {
    const inspection::Pod pod = method.pod_for(study.inputs.medians());
    result.methods.push_back({method.name, {pod.size_found_with(0.5), pod.size_found_with(0.9), method.cost}});
  }

  result.evidence = evidence_summary(run.use(study.evidence));
  for (const std::string& warning : study.evidence.get().warnings) run.context.warn(warning);
  const double now = time_now(study);
  if (study.service) result.service_life = study.service->life;
  if (study.service && !study.methods.empty()) {
    for (const maintenance::Repair& repair : study.repairs)
      result.repairs.push_back({repair.name, inputs_after(repair)});
    result.plan = plan_summary(study, now);
  }
  if (study.structure) summarise_locations(run, result);
  run.use(study.update);
  if (study.source.keys.contains("prognosis")) run.use(study.prognosis);
  if (study.source.keys.contains("calibration")) result.evidence.test_curves = run.use(study.calibration).curves.size();
  return result;
}

}  // namespace
}  // namespace analysis

CheckResult check(const Study& study, const CheckOptions& /*options*/, Context& context) {
  return analysis::run_analysis(study, context, analysis::check_study);
}

}  // namespace rbmo
