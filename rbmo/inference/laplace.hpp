#pragma once

#include "rbmo/inference/target.hpp"

namespace rbmo::inference {

struct MapOptions {
  double cheap_step = 0.02;  // Of the differences of the terms that are not residuals, in posterior sds.
  double tolerance = 0.01;   // The search ends with a step of this many posterior sds.
  /// Whether the covariance includes the residuals' own curvature, for d (d + 1) more runs.
  bool full_curvature = false;
};

/// The posterior's peak in standard normal space, and the normal distribution that has its curvature.
struct MapEstimate {
  Moments normal;
  Rows axes;                      // Of the normal distribution, each one standard deviation long.
  std::vector<double> residuals;  // At the peak.
  Rows slopes;                    // Of each residual, along axes that make Gauss and Newton's curvature 1.
  bool converged = false;

  /// The point that is v standard deviations along the axes. Elements of v beyond the axes pass unchanged.
  [[nodiscard]] Point at(View v) const;
};

/// Gauss and Newton's method with a line search. `axes`, if there are any, guess the posterior's.
[[nodiscard]] MapEstimate find_map(const Target& target, Point start, Rows axes, const MapOptions& options);

/// The principal axes of a covariance, each one standard deviation long.
[[nodiscard]] Rows principal_axes(const Rows& covariance);

}  // namespace rbmo::inference
