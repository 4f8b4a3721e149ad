#include "rbmo/analysis/simulate.hpp"

#include <fmt/format.h>

#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/responses.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo {

Report describe(const SimulateResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("simulate", result, options);
  description.fields.update(plan_risk_fields(result));
  description.fields["parts"] = result.parts;
  description.fields["model_runs"] = result.model_runs;

  if (const auto& policy = result.policy) {
    description.fields["policy"] = {{"step_count", policy->steps.size()}};
    description.say(fmt::format("Simulated {} parts under a rule of {}; repair: {}\nWhile every result is clear: {}",
                                result.parts, counted(policy->steps.size(), "step"), result.plan.repair,
                                plan_phrase(result.plan, study.units)));
  } else {
    description.say(fmt::format("Simulated {} {} with {}; repair: {}", result.parts,
                                study.structure ? "structures" : "parts", plan_in_words(result.plan, study.units),
                                result.plan.repair));
  }
  description.skip_line();
  std::vector<Figure> figures = risk_figures(result, study);
  append(figures, cost_figures(result, study.units));
  description.show({.figures = std::move(figures)});
  if (result.work) {
    description.skip_line();
    description.add(work_table(result, study.units));
  }
  if (study.structure) {
    description.skip_line();
    add_ranking(description, result.locations, study.units);
  }
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
