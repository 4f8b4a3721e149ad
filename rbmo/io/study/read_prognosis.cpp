#include <fmt/format.h>

#include <algorithm>

#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {

PrognosisSettings read_prognosis(const Node& node, const Study& study) {
  const inference::Evidence& evidence = study.evidence.get();
  const Node robustness = node["robustness"];
  node.check_keys();
  robustness.check_keys();
  PrognosisSettings settings;
  settings.level = node["level"].number();
  settings.metrics = {node["alpha"].number(), node["lambda"].number()};
  if (const Node life = node["true_life"]) {
    settings.true_life = life.number();
    if (const double seen = evidence.last_seen().value_or(0); life.number() <= seen) {
      life.fail(fmt::format("is {}, but it must be after the last measurement, at {}", life.number(), seen));
    }
  }
  if (study.inputs.dimension() == 0) return settings;

  settings.varied = robustness["variable"] ? robustness["variable"].position_in(study.inputs.names())
                                           : study.inputs.random_inputs()[0];
  const std::vector<double> medians = study.inputs.medians();
  const Distribution prior = study.inputs.inputs()[settings.varied].distribution.at(medians);
  if (prior.is_constant()) robustness["variable"].fail("names a plain number, which has no prior to move");
  const double median = medians[settings.varied];
  settings.eta = robustness["eta"] ? robustness["eta"].number()
                                   : std::min(median - prior.from_normal(-1), prior.from_normal(1) - median);
  constexpr double widest_move = 40;  // In standard normal scores. A wider one has reached a bound of the prior.
  if (!(prior.to_normal(median + settings.eta) - prior.to_normal(median - settings.eta) < widest_move)) {
    robustness["eta"].fail("moves the prior's median out of the variable's range");
  }
  settings.delta = robustness["delta"].number();
  return settings;
}

}  // namespace rbmo::io
