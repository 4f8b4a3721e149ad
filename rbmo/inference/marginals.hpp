#pragma once

#include <cstddef>
#include <vector>

#include "rbmo/inference/posterior.hpp"
#include "rbmo/inference/sample_summary.hpp"

namespace rbmo::inference {

/// The posterior of one input.
struct Marginal {
  std::size_t input = 0;
  SampleSummary summary;
  double mode = 0;                                     // Of its own density, smoothed.
  std::vector<double> values, density, prior_density;  // A curve. The prior's is at the parameters' posterior mode.
};

/// For each input that is not a constant. It runs no model.
[[nodiscard]] std::vector<Marginal> marginals(const Posterior& posterior, double level, RandomStream random);

}  // namespace rbmo::inference
