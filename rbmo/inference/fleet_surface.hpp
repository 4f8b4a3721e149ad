#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "libcore/context.hpp"
#include "libcore/random.hpp"
#include "rbmo/inference/draws.hpp"
#include "rbmo/inference/problem.hpp"

namespace rbmo::inference {

/// The kriging's nodes grow with the square of the number of parameters, and each costs thousands of model runs.
inline constexpr std::size_t most_fleet_parameters = 10;

struct FleetFit;

/// A response surface for the log likelihood of a fleet's findings: a function of the parameters that runs no model.
struct FleetSurface {
  // Of a point in standard normal space, whose first elements count.
  std::function<double(std::span<const double>)> log_likelihood;
  Point mode;                        // Of the posterior of the parameters.
  std::size_t lines = 0, nodes = 0;  // Of the line sampling, and of the kriging.
  double line_error = 0;             // The standard error that line sampling leaves in the mode, in posterior sds.
  double surface_error = 0;          // Of the log likelihood, as the root mean square at fresh points of the posterior.
  std::shared_ptr<const FleetFit> fit;  // What it takes to check and refine it. None if the findings change nothing.
  std::size_t check_size = 0;           // How many points a check should have.
};

/// The surface against the likelihood itself, at parameters from which a risk comes. Errors are those of ln risk.
struct FleetCheck {
  std::vector<Point> points;
  std::vector<double> values;
  double surface_error = 0, line_error = 0;

  [[nodiscard]] double error() const { return std::hypot(surface_error, line_error); }
};

/// Finds the posterior's mode on the likelihood itself, adds lines until its standard error is `goal` posterior sds,
/// and fits a Gaussian process to the likelihood around it. Warns of findings that the model cannot explain.
[[nodiscard]] FleetSurface fit_fleet_surface(const UpdatingProblem& problem, double goal, RandomStream random,
                                             Context& context);

/// `failures` are equally weighted parameters in standard normal space, the farthest from the mode last. None if the
/// budget does not allow the runs.
[[nodiscard]] std::optional<FleetCheck> check_fleet_surface(const FleetSurface& surface,
                                                            const std::vector<Point>& failures);

/// A surface that also has nodes at the checks' points, on as many lines as it takes for an error of `goal` there.
/// None if neither can lessen the error within the budget.
[[nodiscard]] std::optional<FleetSurface> refine_fleet_surface(const FleetSurface& surface,
                                                               const std::vector<FleetCheck>& checks, double goal);

}  // namespace rbmo::inference
