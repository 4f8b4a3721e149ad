#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::kriging {

struct RamOptions {
  std::size_t max_runs = 600;  // Of g, the validation's included. At least one is made.
  std::size_t max_rounds = 8;
  /// Training stops when two rounds in a row move the probability by less than this share of it. The default is
  /// enough to choose where to look.
  double tolerance = 0.1;
  std::size_t validation_runs = 20;  // At most a fifth of `max_runs` goes to these.
};

/// The surrogate against g, on points that it was not trained on. Half of them lie near the limit state.
struct Validation {
  std::vector<double> truth, predicted;
  double rms_error = 0;
  double sign_agreement = 1;  // The share of points on which both say the same about failure.
};

struct RamResult {
  sampling::LimitState surrogate;
  std::vector<sampling::Point> points;  // Those it was trained on.
  std::vector<double> values;           // g there; an infinite one is brought within the range of the others.
  Validation validation;
  std::vector<double> pof_history;  // The surrogate's rough failure probability after each round.
  bool converged = false;
};

/// Reliability-based adaptive meta-modelling (RAM): kriging of g from a space-filling start, with points added where
/// the sign of g is most uncertain, until the failure probability has converged.
[[nodiscard]] RamResult train_near_limit_state(const sampling::LimitState& state, const RamOptions& options,
                                               RandomStream random);

}  // namespace rbmo::kriging
