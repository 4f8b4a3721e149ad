#pragma once

#include <span>

#include "kriging/system.hpp"

namespace rbmo::kriging {

/// The least noise, as a share of the process variance. It lets R be factorised when points repeat.
inline constexpr double least_noise = 1e-11;

struct HyperparameterOptions {
  std::span<const double> importance;  // As for `FitCriterion`.
  double max_noise = least_noise;
  int max_steps = 0;
  const Hyperparameters* start = nullptr;  // An earlier fit, which competes with the default starts.
};

/// The hyperparameters with the best score. A weak prior keeps the rates alike where the points are too few to fix
/// them.
[[nodiscard]] Hyperparameters fit_hyperparameters(const TrainingData& data, const HyperparameterOptions& options);

}  // namespace rbmo::kriging
