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
  TargetDensity target;             // Of the first elements of u. The others keep their prior.
  MapEstimate laplace;              // Every method finds it.
  TransportMap transport;
  WeightedDraws draws;  // None from Laplace's method.
  /// The numerical standard error of its location, in its standard deviations, from a fleet's likelihood or
  /// constraints.
  double location_error = 0;
  double multiplier_error = 0;  // The part of it that the constraints give.
  std::string shortfall;        // What did not converge, if anything.

  std::optional<ChainSummary> chains;
  std::optional<FleetSurface> fleet;
  std::size_t grid_nodes = 0;
  double grid_error = 0;
};

/// Updates the prior with the evidence, and warns of evidence that the model cannot explain. Throws `InputError` if the
/// method does not suit the problem. `fleet` saves fitting the likelihood of the same findings again.
[[nodiscard]] Posterior compute_posterior(UpdatingProblem problem, const PosteriorOptions& options, RandomStream random,
                                          Context& context, std::optional<FleetSurface> fleet = {});

/// Draws of all the random inputs, in standard normal space. Those that the evidence does not bear on follow their
/// prior.
[[nodiscard]] WeightedDraws draws_of_all_inputs(const Posterior& posterior, RandomStream random);

}  // namespace rbmo::inference
