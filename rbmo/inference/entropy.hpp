#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/inference/laplace.hpp"
#include "rbmo/inference/transport_map.hpp"

// Maximum relative entropy multiplies the posterior by exp(multipliers . constraints), which is called exponential
// tilting, with the Lagrange multipliers that make the constraints' means 0. Each function here throws `TargetError` if
// it finds that no multipliers do so.

namespace rbmo::inference {

/// A step of Newton's method for the multipliers.
struct MultiplierStep {
  std::vector<double> change;
  double distance = 0;  // Of the constraints' means from 0 before the step, in standard deviations.
};

/// `constraints` has the values at each draw.
[[nodiscard]] MultiplierStep multiplier_step(const std::vector<Point>& constraints, std::span<const double> weights);

[[nodiscard]] std::vector<Point> constraints_at(const TargetDensity& target, const std::vector<Point>& points);

/// Changes the target's multipliers and the draws' weights until the draws meet the constraints.
void constrain_draws(TargetDensity& target, WeightedDraws& draws);

/// Changes the target's multipliers until Laplace's approximation meets the constraints, and returns that
/// approximation.
[[nodiscard]] MapEstimate constrain_laplace(TargetDensity& target, MapEstimate laplace, const MapOptions& options,
                                            RandomStream random);

/// Refines multipliers that are roughly right, by importance sampling with at most `most_draws` at a time, until the
/// standard error of the constraints' means is `goal`. Returns that error. Both are in standard deviations.
[[nodiscard]] double refine_multipliers(TargetDensity& target, const TransportMap& transport, double goal,
                                        std::size_t most_draws, RandomStream random);

}  // namespace rbmo::inference
