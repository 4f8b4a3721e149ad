#pragma once

#include "libcore/random.hpp"
#include "rbmo/inference/laplace.hpp"
#include "rbmo/inference/transport.hpp"

// Maximum relative entropy multiplies the posterior by exp(tilt . moments), with the tilt that makes the moments' means
// 0. Each function here throws `TargetError` if it finds that no tilt does so.

namespace rbmo::inference {

struct TiltStep {
  std::vector<double> change;  // Newton's.
  double distance = 0;         // Of the means from 0, in standard deviations.
};

/// From the moments of each draw.
[[nodiscard]] TiltStep tilt_step(const Rows& moments, View weights);

[[nodiscard]] Rows moments_at(const Target& target, const std::vector<Point>& points);

/// Changes the target's tilt and the draws' weights until the draws meet the constraints.
void tilt_draws(Target& target, Draws& draws);

/// Changes the target's tilt until its normal approximation meets the constraints, and returns that approximation.
[[nodiscard]] MapEstimate tilt_peak(Target& target, MapEstimate peak, const MapOptions& options, RandomStream random);

/// Settles a tilt that is roughly right, by importance sampling with at most `most_draws` at a time. Returns the
/// standard error of the moments' means, in standard deviations; the aim is `goal`.
double refine_tilt(Target& target, const Transport& transport, double goal, std::size_t most_draws,
                   RandomStream random);

}  // namespace rbmo::inference
