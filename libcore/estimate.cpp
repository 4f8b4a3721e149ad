#include "libcore/estimate.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo {

double Estimate::relative_error() const { return high == low ? 0 : (high - low) / 2 / std::abs(value); }

double coverage_factor(double confidence, std::optional<double> freedom) {
  const double level = (1 + confidence) / 2;
  return freedom ? quantile(boost::math::students_t(*freedom), level) : normal_quantile(level);
}

Estimate positive_estimate(double value, double standard_error, double factor, double ceiling) {
  if (value <= 0) return {0, 0, std::min(factor * standard_error, ceiling)};
  const double spread = std::exp(factor * standard_error / value);
  return {std::min(value, ceiling), std::min(value / spread, ceiling), std::min(value * spread, ceiling)};
}

}  // namespace rbmo
