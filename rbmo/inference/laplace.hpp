#pragma once

#include <span>
#include <vector>

#include "rbmo/inference/target_density.hpp"

namespace rbmo::inference {

struct MapOptions {
  double difference_step = 0.02;  // For the derivatives of the terms that are not residuals, in posterior sds.
  double tolerance = 0.01;        // The search ends with a step of this many posterior sds.
  /// Whether the covariance includes the residuals' own curvature, for d (d + 1) more runs.
  bool full_curvature = false;
};

/// The maximum a posteriori (MAP) estimate in standard normal space, with Laplace's approximation: the normal
/// distribution that has the posterior's curvature there.
struct MapEstimate {
  Point mode;
  std::vector<Point> axes;        // Of the normal distribution, each one standard deviation long.
  std::vector<double> residuals;  // At the mode.
  std::vector<Point> gradients;   // Of each residual, along axes in which the Gauss-Newton Hessian is the identity.
  bool converged = false;

  /// The point that is v standard deviations along the axes. Elements of v beyond the axes pass unchanged.
  [[nodiscard]] Point at(std::span<const double> v) const;
};

/// The Gauss-Newton method with a line search. `axes`, if there are any, are a guess at the posterior's.
[[nodiscard]] MapEstimate find_map(const TargetDensity& target, Point start, std::vector<Point> axes,
                                   const MapOptions& options);

}  // namespace rbmo::inference
