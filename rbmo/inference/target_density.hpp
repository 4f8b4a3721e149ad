#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "libcore/vectors.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::inference {

using sampling::Point;

/// An unnormalised posterior density: a standard normal prior times a likelihood. Each function may be empty, takes a
/// point of at least `dimension` elements, gives finite values, and may be called from any number of threads.
struct TargetDensity {
  std::size_t dimension = 0;
  std::size_t parameter_count = 0;  // The parameters are the first elements of a point.
  std::size_t earlier_count = 0;    // The last belong to the parts that were there before a repair.
  /// Each residual r adds -r^2/2 to the log likelihood. A call may cost a model run.
  std::function<std::vector<double>(std::span<const double>)> residuals;
  /// A further term of the log likelihood, which must be smooth.
  std::function<double(std::span<const double>)> fleet_log_likelihood;
  /// Functions whose posterior means must be 0.
  std::function<std::vector<double>(std::span<const double>)> constraints;
  /// The Lagrange multipliers: each constraint's factor in the log likelihood.
  std::vector<double> multipliers;

  /// The log likelihood without the residuals.
  [[nodiscard]] double other_terms(std::span<const double> u) const {
    return (fleet_log_likelihood ? fleet_log_likelihood(u) : 0) +
           (multipliers.empty() ? 0 : dot(multipliers, constraints(u)));
  }
  [[nodiscard]] double log_likelihood(std::span<const double> u) const {
    const std::vector<double> r = residuals ? residuals(u) : std::vector<double>();
    return other_terms(u) - dot(r, r) / 2;
  }
};

}  // namespace rbmo::inference
