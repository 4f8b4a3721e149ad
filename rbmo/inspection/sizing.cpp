#include "rbmo/inspection/sizing.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::inspection {

double Sizing::between(double size, double from, double to) const {
  if (!(from < to)) return 0;
  if (sd == 0 || (is_logarithmic && size <= 0) || std::isinf(size)) {
    const double exact = std::max(size, 0.0);
    return exact >= from && (exact < to || to == infinity) ? 1 : 0;
  }
  const auto score = [&](double limit) {
    if (limit <= 0) return -infinity;
    return (is_logarithmic ? std::log(limit / size) : limit - size) / sd;
  };
  const double low = score(from), high = score(to);
  const auto below = [](double z) { return std::isinf(z) ? (z > 0 ? 1.0 : 0.0) : normal_cdf(z); };
  return low > 0 ? below(-low) - below(-high) : below(high) - below(low);
}

double Sizing::measured(double size, double error) const {
  return std::max(0.0, is_logarithmic ? size * std::exp(sd * error) : size + sd * error);
}

}  // namespace rbmo::inspection
