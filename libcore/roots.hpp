#pragma once

#include <functional>

namespace rbmo {

/// A root of f, to rounding, between two points at which its signs differ.
[[nodiscard]] double find_root(const std::function<double(double)>& f, double low, double high);

}  // namespace rbmo
