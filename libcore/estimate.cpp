#include "libcore/estimate.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo {

double Estimate::relative_error() const { return high == low ? 0 : (high - low) / 2 / std::abs(value); }

Estimate Estimate::widened(double spread, double ceiling) const {
  if (value <= 0) return *this;
  const auto reach = [&](double bound) { return std::exp(std::hypot(std::log(bound / value), spread)); };
  return {value, value / reach(low), std::min(value * reach(high), ceiling)};
}

double coverage_factor(double confidence, std::optional<double> freedom) {
  const double level = (1 + confidence) / 2;
  return freedom ? quantile(boost::math::students_t(*freedom), level) : normal_quantile(level);
}

Estimate positive_estimate(double value, double standard_error, double factor, double ceiling) {
  if (value <= 0) return {0, 0, std::min(factor * standard_error, ceiling)};
  const double spread = std::exp(factor * standard_error / value);
  return {std::min(value, ceiling), std::min(value / spread, ceiling), std::min(value * spread, ceiling)};
}

Estimate binomial_estimate(double hits, double count, double confidence) {
  const double misses = count - hits, tail = (1 - confidence) / 2;
  return {hits > 0 ? hits / count : 0, hits > 0 ? boost::math::ibeta_inv(hits, misses + 1, tail) : 0,
          misses > 0 ? boost::math::ibetac_inv(hits + 1, misses, tail) : 1};
}

}  // namespace rbmo
