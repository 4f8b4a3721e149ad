#pragma once

#include <cmath>
#include <span>

#include "libcore/vectors.hpp"

namespace rbmo::inference {

/// Whether a point of standard normal space lies where the prior has next to no mass: below 1e-9 in all.
/// Only evidence that the model cannot explain leads there.
[[nodiscard]] inline bool is_in_far_tail(std::span<const double> u) {
  constexpr double margin = 6.5;  // The prior's mass beyond the radius sqrt(dimension) + t is below exp(-t^2 / 2).
  return norm(u) > margin + std::sqrt(static_cast<double>(u.size()));
}

}  // namespace rbmo::inference
