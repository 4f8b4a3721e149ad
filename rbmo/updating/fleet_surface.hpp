#pragma once

#include "libcore/monitor.hpp"
#include "libcore/random.hpp"
#include "rbmo/updating/problem.hpp"

namespace rbmo::updating {

inline constexpr std::size_t most_fleet_parameters = 10;

/// The log likelihood of a fleet's findings as a function of the parameters that runs no model.
struct FleetSurface {
  std::function<double(View)> log_likelihood;  // Of a point in standard normal space, whose first elements count.
  Point peak;                                  // Of the posterior of the parameters.
  std::size_t lines = 0, nodes = 0;
  double line_error = 0;     // The standard error that the lines leave in the peak, in posterior sds.
  double surface_error = 0;  // Of the log likelihood, as the root mean square at fresh points of the posterior.
};

/// Finds the posterior's peak on the likelihood itself, adds lines until the peak is sure to `goal` posterior sds, and
/// fits a Gaussian process to the likelihood around it. Warns of findings that the model cannot explain.
[[nodiscard]] FleetSurface fit_fleet_surface(const Problem& problem, double goal, RandomStream random,
                                             Monitor& monitor);

}  // namespace rbmo::updating
