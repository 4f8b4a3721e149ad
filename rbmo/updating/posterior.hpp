#pragma once

#include <memory>
#include <optional>
#include <string>

#include "libcore/monitor.hpp"
#include "rbmo/updating/fleet_surface.hpp"
#include "rbmo/updating/laplace.hpp"
#include "rbmo/updating/mcmc.hpp"
#include "rbmo/updating/problem.hpp"

namespace rbmo::updating {

enum class Method { automatic, laplace, mcmc, grid };
inline const std::vector<std::string> method_names = {"auto", "laplace", "mcmc", "grid"};

struct UpdateOptions {
  Method method = Method::automatic;
  McmcOptions mcmc;
  /// How closely a fleet's likelihood or the constraints must place the posterior, in its standard deviations.
  double location_goal = 0.05;
  bool checks_normality = false;  // After Laplace's method, for two more model runs for each unknown.
};

struct Posterior {
  std::shared_ptr<const Problem> problem;
  Method method = Method::laplace;  // Never automatic.
  Target target;                    // Of the first elements of u. The others keep their prior.
  Peak peak;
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
[[nodiscard]] Posterior learn(Problem problem, const UpdateOptions& options, RandomStream random, Monitor& monitor,
                              std::optional<FleetSurface> fleet = {});

}  // namespace rbmo::updating
