#pragma once

#include <functional>
#include <span>

namespace rbmo {

/// A root of f, to rounding, between two points at which its signs differ.
[[nodiscard]] double find_root(const std::function<double(double)>& f, double low, double high);

/// The value at `at` of the straight lines through (x, y), level beyond both ends. x may repeat but not fall.
[[nodiscard]] double interpolate(std::span<const double> x, std::span<const double> y, double at);

}  // namespace rbmo
