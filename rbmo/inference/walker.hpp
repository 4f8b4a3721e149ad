#pragma once

#include "libcore/random.hpp"
#include "rbmo/inference/transport.hpp"

namespace rbmo::inference {

/// The state of a Markov chain.
struct State {
  Point u;
  double log_likelihood = 0;
};

/// A Markov chain on prior x likelihood^power. It makes preconditioned Crank-Nicolson moves in the transport's
/// standard normal space, where the posterior has no strong correlation left; some are independent draws.
class Walker {
 public:
  Walker(const Target& target, const Transport& transport, double power, State start);

  /// `step` is up to 1, which is an independent draw.
  void walk(std::size_t moves, double step, RandomStream& random);
  [[nodiscard]] const State& state() const { return state_; }
  /// The share of the moves of the given step that were taken.
  [[nodiscard]] double acceptance() const { return tried_ > 0 ? taken_ / tried_ : 0; }

 private:
  const Target& target_;
  const Transport& transport_;
  double power_;
  State state_;
  Point v_;
  double log_prior_weight_ = 0, tried_ = 0, taken_ = 0;
};

/// A step that brings the acceptance nearer to a third.
[[nodiscard]] double adapted_step(double step, double acceptance);

[[nodiscard]] Draws draws_of(const std::vector<State>& states);

}  // namespace rbmo::inference
