#pragma once

#include <functional>
#include <span>
#include <vector>

#include "libcore/small_matrix.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::inference {

using sampling::Point;
using View = std::span<const double>;

/// A posterior to be found: a standard normal prior, times a likelihood. Each function may be empty, takes a point of
/// at least `dimension` elements, gives finite values, and may be called from any number of threads.
struct Target {
  std::size_t dimension = 0;
  std::size_t leading = 0;  // How many of the first elements are parameters.
  /// Each adds -r^2/2 to the log likelihood. A call may cost a model run.
  std::function<std::vector<double>(View)> residuals;
  std::function<double(View)> smooth;                // A further term of the log likelihood.
  std::function<std::vector<double>(View)> moments;  // What must have a mean of 0.
  std::vector<double> tilt;                          // The moments' factors in the log likelihood.

  /// The terms that are not residuals.
  [[nodiscard]] double cheap_terms(View u) const {
    return (smooth ? smooth(u) : 0) + (tilt.empty() ? 0 : dot(tilt, moments(u)));
  }
  [[nodiscard]] double log_likelihood(View u) const {
    const std::vector<double> r = residuals ? residuals(u) : std::vector<double>();
    return cheap_terms(u) - dot(r, r) / 2;
  }
};

/// Points that stand for a distribution.
struct Draws {
  std::vector<Point> points;
  std::vector<double> weights;  // They sum to 1.
};

[[nodiscard]] Draws equally_weighted(std::vector<Point> points);
/// Weights that sum to 1, from their logarithms.
[[nodiscard]] std::vector<double> normalised(View log_weights);
/// How many equally weighted points these weights are worth.
[[nodiscard]] double effective_size(View weights);

struct Moments {
  Point mean;
  Rows covariance;
};
[[nodiscard]] Moments moments_of(const Rows& points, View weights);

}  // namespace rbmo::inference
