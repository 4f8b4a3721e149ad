#pragma once

#include <span>

#include "kriging/system.hpp"

namespace rbmo::kriging {

/// The least noise, as a share of the process variance. It lets R be factorised when points repeat.
inline constexpr double least_noise = 1e-11;

struct Search {
  std::span<const double> importance;  // As for `Scorer`.
  double max_noise = least_noise;
  int max_steps = 0;
  const Correlation* start = nullptr;  // An earlier fit, which competes with the default starts.
};

/// The correlation with the best score, under a weak prior that keeps few points from fixing many rates.
[[nodiscard]] Correlation fit_correlation(const Observations& data, const Search& search);

}  // namespace rbmo::kriging
