#include "libcore/roots.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

namespace rbmo {

double find_root(const std::function<double(double)>& f, double low, double high) {
  std::uintmax_t steps = 300;
  const auto bracket =
      boost::math::tools::toms748_solve(f, low, high, boost::math::tools::eps_tolerance<double>(), steps);
  return (bracket.first + bracket.second) / 2;
}

double interpolate(std::span<const double> x, std::span<const double> y, double at) {
  const auto i = static_cast<std::size_t>(std::ranges::upper_bound(x, at) - x.begin());
  if (i == 0) return y.front();
  if (i == x.size()) return y.back();
  return y[i - 1] + (y[i] - y[i - 1]) * ((at - x[i - 1]) / (x[i] - x[i - 1]));
}

}  // namespace rbmo
