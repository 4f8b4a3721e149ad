#pragma once

#include <span>
#include <vector>

namespace rbmo {

/// Two columns of equal length.
struct Points {
  std::vector<double> x;
  std::vector<double> y;
};

/// The value at `at` of the straight lines through (x, y), level beyond both ends. x may repeat but not fall.
[[nodiscard]] double interpolate(std::span<const double> x, std::span<const double> y, double at);

}  // namespace rbmo
