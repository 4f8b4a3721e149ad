#pragma once

#include <cmath>
#include <span>

namespace rbmo::inference {

/// The summary statistics of one uncertain number. What is not known is NaN, and the size of a part that has failed is
/// infinite.
struct SampleSummary {
  double mean = NAN, sd = NAN;
  double median = NAN, low = NAN, high = NAN;  // The bounds are those of an equal-tailed credible interval.
};

/// The weights sum to 1. `level` is the probability between the bounds.
[[nodiscard]] SampleSummary summarise(std::span<const double> values, std::span<const double> weights, double level);

}  // namespace rbmo::inference
