#pragma once

#include <cstddef>
#include <vector>

#include "kriging/gaussian_process.hpp"
#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"
#include "sampling/pilot.hpp"

// The steps that every adaptive training near a limit state is made of.

namespace rbmo::kriging {

/// g at the origin and on a Latin hypercube, `count` runs in all. If g is flat there, as many again go farther out,
/// within `max_runs`. Infinite values are brought within the range of the others.
[[nodiscard]] sampling::EvaluatedPoints initial_design(const sampling::LimitState& state, std::size_t count,
                                                       std::size_t max_runs, RandomStream random);

/// `value`, or if it is infinite a finite one of its sign that is as large as any of `known`.
[[nodiscard]] double made_finite(double value, const std::vector<double>& known);

/// The mean of a copy of `process`.
[[nodiscard]] sampling::LimitState as_limit_state(const GaussianProcess& process, std::size_t dimension);

/// Points around the branches and around the origin. Sums over their weights estimate probabilities without bias.
struct CandidatePoints {
  std::vector<sampling::Point> points;
  std::vector<double> weights;

  /// The weight of those whose value is at most 0.
  [[nodiscard]] double failing(const std::vector<double>& values) const;
};

[[nodiscard]] CandidatePoints draw_candidates(const std::vector<sampling::Branch>& branches, std::size_t dimension,
                                              std::size_t count, RandomStream random);

/// Up to `count` candidates whose signs are the most uncertain for their weight. Each choice allows for those before
/// it. `widening` multiplies the predicted standard deviations.
[[nodiscard]] std::vector<sampling::Point> most_uncertain(GaussianProcess process, const CandidatePoints& candidates,
                                                          std::size_t count, double widening = 1);

}  // namespace rbmo::kriging
