#pragma once

#include <optional>

#include "rbmo/inference/target.hpp"

namespace rbmo::calibration {

/// One figure of one specimen: value = slopes . (its variables) + the bias of the band + its error in the band.
struct Reading {
  double value = 0;
  inference::Point slopes;
  std::optional<std::size_t> band;  // None for a figure that has next to no error.
};

/// The variables are normal from specimen to specimen. So are the errors, which are correlated from band to band.
struct MixedFit {
  inference::Moments variables;
  std::vector<double> bias, sd;  // For each band. The sd rises or falls geometrically.
  double correlation = 0;
  Rows specimens;                // The best guess at the variables of each.
  std::vector<double> searched;  // The covariances as the search holds them, to start another from.
};

/// Maximum likelihood. The slopes of all readings should be near to orthonormal. Specimens may lack any bands.
[[nodiscard]] MixedFit fit_mixed_model(const std::vector<std::vector<Reading>>& specimens, std::size_t bands,
                                       std::vector<double> start = {});

}  // namespace rbmo::calibration
