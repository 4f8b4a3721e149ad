#include "libcore/points.hpp"

#include <algorithm>

namespace rbmo {

double interpolate(std::span<const double> x, std::span<const double> y, double at) {
  const auto i = static_cast<std::size_t>(std::ranges::upper_bound(x, at) - x.begin());
  if (i == 0) return y.front();
  if (i == x.size()) return y.back();
  return y[i - 1] + (y[i] - y[i - 1]) * ((at - x[i - 1]) / (x[i] - x[i - 1]));
}

}  // namespace rbmo
