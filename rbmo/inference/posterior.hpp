#pragma once

#include <memory>
#include <optional>
#include <string>

#include "libcore/context.hpp"
#include "rbmo/inference/fleet_surface.hpp"
#include "rbmo/inference/laplace.hpp"
#include "rbmo/inference/mcmc.hpp"
#include "rbmo/inference/options.hpp"
#include "rbmo/inference/problem.hpp"

namespace rbmo::inference {

struct Posterior {
  std::shared_ptr<const UpdatingProblem> problem;
  Method method = Method::laplace;  // Never automatic.
  Target target;                    // Of the first elements of u. The others keep their prior.
  MapEstimate peak;
  Transport transport;
  Draws draws;  // None from Laplace's method.
  /// The numerical standard error of its place, in its standard deviations, from a fleet's likelihood or constraints.
  double location_error = 0;
  double tilt_error = 0;  // The part of it that the constraints give.
  std::string shortfall;  // What did not converge, if anything.

  std::optional<ChainSummary> chains;
  std::optional<FleetSurface> fleet;
  std::size_t grid_nodes = 0;
  double grid_error = 0;
};

/// Warns of evidence that the model cannot explain. Throws `InputError` if the method does not suit the problem.
/// `fleet` saves fitting the likelihood of the same findings again.
[[nodiscard]] Posterior learn(UpdatingProblem problem, const PosteriorOptions& options, RandomStream random,
                              Context& context, std::optional<FleetSurface> fleet = {});

}  // namespace rbmo::inference
