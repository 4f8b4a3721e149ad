#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "libcore/random.hpp"
#include "rbmo/inference/posterior.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::inference {

/// The weights that turn draws of a transport map into draws of the posterior. Their mean is 1. As it is initialised by
/// default, it stands for the prior.
struct ImportanceWeights {
  TargetDensity target;
  TransportMap transport;
  double log_normalisation = 0;        // The logarithm of the marginal likelihood.
  double error = 0;                    // The relative standard error of that likelihood.
  std::size_t most_samples = 1 << 23;  // For any one estimate. It bounds the time where there is no budget.

  /// `log_prior_weight` is what the transport map returned when it gave u.
  [[nodiscard]] double weight(std::span<const double> u, double log_prior_weight) const;
};

/// The rounds of importance sampling of a posterior.
[[nodiscard]] sampling::RoundOptions importance_rounds(std::size_t most_samples);

/// Estimates the marginal likelihood to the relative standard error `goal`. The result refers to the posterior's
/// problem.
[[nodiscard]] ImportanceWeights importance_weights(const Posterior& posterior, double goal, RandomStream random,
                                                   std::size_t most_samples = unlimited);

/// Maps a standard normal point, in place, to a draw from an approximation of the posterior whose tails are at least
/// the prior's, and returns its importance weight, whose mean is 1. The draw's parameters depend only on the point's
/// first elements, which stand for them. The point is that of the part in service alone. Any number of threads may call
/// it.
using PosteriorSampler = std::function<double(Point& u)>;

/// With observations it runs the model once for each point, and several times after a repair. `goal` is the relative
/// standard error of the mean weight.
[[nodiscard]] PosteriorSampler importance_sampler(const Posterior& posterior, double goal, RandomStream random);
/// Laplace's approximation in place of the posterior. It runs no model.
[[nodiscard]] PosteriorSampler laplace_sampler(const Posterior& posterior);

}  // namespace rbmo::inference
