#pragma once

#include <cstddef>
#include <vector>

#include "rbmo/inference/posterior.hpp"
#include "rbmo/inference/sample_summary.hpp"

namespace rbmo::inference {

/// The posterior predictive distribution of each quantity. It is by inverse FORM after Laplace's method, which gives no
/// mean or sd, and else from about 20,000 model runs.
[[nodiscard]] std::vector<SampleSummary> predict(const Posterior& posterior, const std::vector<Quantity>& quantities,
                                                 double level, RandomStream random);

/// The mean of the lowest of `tests` normal results that have the mean 1 and this coefficient of variation.
[[nodiscard]] double knockdown_factor(std::size_t tests, double cov);

}  // namespace rbmo::inference
