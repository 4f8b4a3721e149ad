#include "libcore/roots.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

namespace rbmo {

double find_root(const std::function<double(double)>& f, double low, double high) {
  std::uintmax_t steps = 300;  // Enough for TOMS 748 to reach rounding even where it falls back on bisection.
  const auto bracket =
      boost::math::tools::toms748_solve(f, low, high, boost::math::tools::eps_tolerance<double>(), steps);
  return (bracket.first + bracket.second) / 2;
}

}  // namespace rbmo
