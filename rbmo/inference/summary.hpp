#pragma once

#include <cmath>

#include "rbmo/inference/posterior.hpp"

namespace rbmo::inference {

/// Of one uncertain number. What is not known is NaN, and the size of a part that has failed is infinite.
struct Spread {
  double mean = NAN, sd = NAN;
  double median = NAN, low = NAN, high = NAN;  // The bounds leave equal tails.
};

[[nodiscard]] Spread spread_of(View values, View weights, double level);

/// The posterior of one input.
struct Marginal {
  std::size_t input = 0;
  Spread spread;
  double mode = 0;                                     // Of its own density, smoothed.
  std::vector<double> values, density, prior_density;  // A curve. The prior's is at the parameters' posterior peak.
};

/// For each input that is not a constant. It runs no model.
[[nodiscard]] std::vector<Marginal> marginals(const Posterior& posterior, double level, RandomStream random);

/// By inverse FORM after Laplace's method, which gives no mean or sd; else from about 20,000 model runs.
[[nodiscard]] std::vector<Spread> predict(const Posterior& posterior, const std::vector<Quantity>& quantities,
                                          double level, RandomStream random);

/// The mean of the lowest of `tests` normal results that have the mean 1 and this coefficient of variation.
[[nodiscard]] double knockdown_factor(std::size_t tests, double cov);

}  // namespace rbmo::inference
