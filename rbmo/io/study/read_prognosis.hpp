#pragma once

#include "rbmo/inference/evidence.hpp"
#include "rbmo/prognosis/metrics.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// `[prognosis]`
struct PrognosisSettings {
  double level = 0.9;
  std::optional<double> true_life;
  prognosis::MetricOptions metrics;
  // Robustness is judged by moving one input's prior centre by up to eta each way.
  std::size_t varied = 0;
  double eta = 0, delta = 0.2;
};

[[nodiscard]] PrognosisSettings read_prognosis(const Study& study, const inference::Evidence& evidence);

}  // namespace rbmo::study
