#include "rbmo/study/read_prognosis.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rbmo::study {

PrognosisSettings read_prognosis(const Study& study, const inference::Evidence& evidence) {
  const Node node = study.root["prognosis"], robustness = node["robustness"];
  node.allow({"level", "true_life", "alpha", "lambda", "robustness"});
  robustness.allow({"variable", "eta", "delta"});
  PrognosisSettings settings;
  settings.level = node["level"].share(settings.level);
  settings.metrics = {node["alpha"].share(settings.metrics.alpha), node["lambda"].share(settings.metrics.lambda)};
  if (const Node life = node["true_life"]) {
    settings.true_life = life.positive();
    if (const double seen = evidence.last_seen().value_or(0); life.number() <= seen) {
      life.fail(fmt::format("is {}, but it must be after the last measurement, at {}", life.number(), seen));
    }
  }
  if (study.inputs.dimension() == 0) return settings;

  settings.varied =
      robustness["variable"] ? robustness["variable"].choice(study.inputs.names()) : study.inputs.random_inputs()[0];
  const std::vector<double> medians = study.inputs.medians();
  const Distribution prior = study.inputs.inputs()[settings.varied].distribution.at(medians);
  if (prior.is_constant()) robustness["variable"].fail("names a plain number, which has no prior to move");
  const double median = medians[settings.varied];
  settings.eta = robustness["eta"] ? robustness["eta"].positive()
                                   : std::min(median - prior.from_normal(-1), prior.from_normal(1) - median);
  if (!(prior.to_normal(median + settings.eta) - prior.to_normal(median - settings.eta) < 40)) {
    robustness["eta"].fail("moves the prior's median out of the variable's range");
  }
  if (robustness["delta"]) settings.delta = robustness["delta"].positive();
  return settings;
}

}  // namespace rbmo::study
