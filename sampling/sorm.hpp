#pragma once

#include <optional>
#include <vector>

#include "sampling/form.hpp"

namespace rbmo::sampling {

struct SormResult {
  std::vector<double> curvatures;  // Rising. A positive one bends the failure region away, and so makes it smaller.
  /// By the formulas of Hohenbichler and of Breitung. Each is missing where the curvatures are too negative for it.
  std::optional<double> pof, breitung;
};

/// The second-order reliability method (SORM). It takes d^2 + d + 1 runs of g in d variables.
[[nodiscard]] SormResult sorm(const LimitState& state, const DesignPoint& at);

}  // namespace rbmo::sampling
