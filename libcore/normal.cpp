#include "libcore/normal.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <cmath>
#include <numbers>

namespace rbmo {

using std::numbers::ln2;
using std::numbers::sqrt2;

double normal_cdf(double u) { return std::erfc(-u / sqrt2) / 2; }

double normal_log_pdf(double u) { return -u * u / 2 - std::log(2 * std::numbers::pi) / 2; }

double normal_log_cdf(double u) {
  if (u > 0) return std::log1p(-normal_cdf(-u));
  constexpr double series_below = -35;  // erfc soon underflows, and the asymptotic series is exact to rounding.
  if (u > series_below) return std::log(normal_cdf(u));
  const double r = 1 / (u * u);
  return normal_log_pdf(u) - std::log(-u) + std::log1p(r * (-1 + r * (3 + r * (-15 + r * (105 - 945 * r)))));
}

double normal_quantile(double probability) {
  if (std::isnan(probability)) return probability;
  if (probability <= 0) return -infinity;
  if (probability >= 1) return infinity;
  using Fast = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -sqrt2 * boost::math::erfc_inv(2 * probability, Fast());
}

double normal_quantile_of_log(double log_probability) {
  if (log_probability > -ln2) return -normal_quantile(-std::expm1(log_probability));
  // Where the probability itself nears underflow, Newton's method takes over. It starts within 1% of the root.
  constexpr double newton_below = -600;
  constexpr int newton_steps = 6;
  if (log_probability > newton_below || std::isinf(log_probability)) return normal_quantile(std::exp(log_probability));
  double u = -std::sqrt(-2 * log_probability);
  for (int step = 0; step < newton_steps; ++step) u += (normal_log_cdf(u) - log_probability) / (u + 1 / u);
  return u;
}

double log_sum(double a, double b) {
  if (a < b) std::swap(a, b);
  return b == -infinity ? a : a + std::log1p(std::exp(b - a));
}

double log_complement(double a) { return a > -ln2 ? std::log(-std::expm1(a)) : std::log1p(-std::exp(a)); }

}  // namespace rbmo
