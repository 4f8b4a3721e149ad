#pragma once

#include <cstddef>
#include <limits>
#include <optional>

namespace rbmo {

/// A figure with its confidence interval. The bounds are NaN where a method gives none (FORM and its kin).
struct Estimate {
  double value = 0;
  double low = std::numeric_limits<double>::quiet_NaN();
  double high = std::numeric_limits<double>::quiet_NaN();

  /// Half the interval's width over the value: 0 for an exact figure, infinite for an uncertain zero.
  [[nodiscard]] double relative_error() const;
  /// Joined with an independent error, whose half width is `spread` in the logarithm. A value of 0 is left as it is.
  [[nodiscard]] Estimate widened(double spread, double ceiling = std::numeric_limits<double>::infinity()) const;
};

/// What each reported estimate must reach.
struct Accuracy {
  double error = 0.05;  // The relative half width of an interval.
  double confidence = 0.95;
  std::optional<std::size_t> max_model_runs;
};

/// How many standard errors a two-sided interval spans on each side: Student's t, or the normal without `freedom`.
[[nodiscard]] double coverage_factor(double confidence, std::optional<double> freedom = {});

/// The interval of a figure that cannot be negative. It is symmetric in the logarithm, because such estimates are
/// skewed to the right, and cut at `ceiling` (1 for a probability).
[[nodiscard]] Estimate positive_estimate(double value, double standard_error, double factor,
                                         double ceiling = std::numeric_limits<double>::infinity());

/// The share of `count` independent trials that were hits, with Clopper and Pearson's interval. Neither need be whole.
[[nodiscard]] Estimate binomial_estimate(double hits, double count, double confidence);

}  // namespace rbmo
