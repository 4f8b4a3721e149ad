#pragma once

#include <cstddef>
#include <vector>

#include "libcore/run_budget.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

struct FormOptions {
  /// Searches from points around the origin, after the one from the origin. They find other design points, and get
  /// away from an origin where g has no slope.
  std::size_t further_starts = 8;
  std::vector<Point> guesses;  // Starts that the caller has reason to try.
  std::size_t max_iterations = 60;
  std::size_t max_runs = unlimited;
  double difference_step = 1e-3;  // Of the central differences. A noisy g needs a longer one.
};

/// A point of g = 0 that is nearer to the origin than its neighbours.
struct DesignPoint {
  double beta = 0;  // Its distance, negative if the origin fails. FORM's probability is normal_cdf(-beta).
  Point design_point;
  Point direction;     // The unit normal there, towards failure.
  bool smooth = true;  // False if the search came to rest on a corner of the limit state, or in the noise of g.
};

/// The nearest design point, if one was `found`.
struct FormResult : DesignPoint {
  bool found = false;
  std::vector<DesignPoint> others;  // The nearest first.
  std::size_t runs = 0;
  bool out_of_runs = false;  // Not all starts were tried.
};

/// The first-order reliability method (FORM), by sequential quadratic programming with a line search. A step to where
/// g is not finite, or throws `ModelError`, is shortened. Only at the origin is that error passed on.
[[nodiscard]] FormResult form(const LimitState& state, const FormOptions& options = {});

}  // namespace rbmo::sampling
