#include "rbmo/inspection/sizing.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::inspection {

Sizing::Split Sizing::split(double size, double limit) const {
  if (limit <= 0) return {0, 1};
  if (sd == 0 || (is_logarithmic && size <= 0) || std::isinf(size)) return size >= limit ? Split{0, 1} : Split{1, 0};
  const double score = (is_logarithmic ? std::log(limit / size) : limit - size) / sd,
               tail = normal_cdf(-std::abs(score));
  return score > 0 ? Split{1 - tail, tail} : Split{tail, 1 - tail};
}

double Sizing::measured(double size, double error) const {
  return std::max(0.0, is_logarithmic ? size * std::exp(sd * error) : size + sd * error);
}

}  // namespace rbmo::inspection
