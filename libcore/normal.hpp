#pragma once

#include <limits>

namespace rbmo {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// The standard normal distribution, to full relative precision in the lower tail. For the upper one, negate u.

[[nodiscard]] double normal_cdf(double u);
[[nodiscard]] double normal_log_cdf(double u);
[[nodiscard]] double normal_log_pdf(double u);
[[nodiscard]] double normal_quantile(double probability);
[[nodiscard]] double normal_quantile_of_log(double log_probability);

/// ln(e^a + e^b)
[[nodiscard]] double log_sum(double a, double b);
/// ln(1 - e^a), for a <= 0
[[nodiscard]] double log_complement(double a);

}  // namespace rbmo
