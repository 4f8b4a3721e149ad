#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "rbmo/inference/moments.hpp"

namespace rbmo::calibration {

using inference::Point;

/// One observation of one specimen: value = slopes . (its variables) + the bias of the band + its error in the band.
struct LinearObservation {
  double value = 0;
  Point slopes;
  std::optional<std::size_t> band;  // None for the initial size, which has next to no error.
};

/// The variables are normal from specimen to specimen. So are the errors, which are correlated from band to band.
struct MixedFit {
  inference::Moments variables;
  std::vector<double> bias, sd;  // For each band. The sd rises or falls geometrically.
  double correlation = 0;
  std::vector<Point> specimens;             // The conditional mean of each one's variables.
  std::vector<double> variance_parameters;  // As the search holds them, to start another from.
};

/// Fits a linear mixed model by maximum likelihood. The slopes of all observations should be near to orthonormal.
/// Specimens may lack any bands.
[[nodiscard]] MixedFit fit_mixed_model(const std::vector<std::vector<LinearObservation>>& specimens, std::size_t bands,
                                       std::vector<double> start = {});

}  // namespace rbmo::calibration
