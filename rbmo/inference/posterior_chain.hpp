#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/inference/transport_map.hpp"
#include "sampling/pcn.hpp"

namespace rbmo::inference {

/// A point of the prior's standard normal space with its log likelihood: the state of a Markov chain.
struct Particle {
  Point u;
  double log_likelihood = 0;
};

/// A Markov chain on prior x likelihood^power. It is a pCN chain in the standard normal space of the transport map,
/// where the posterior has no strong correlation left. The target and the map must outlive it.
class PosteriorChain {
 public:
  PosteriorChain(const TargetDensity& target, const TransportMap& transport, double power, Particle start);

  /// Most of the moves have the length `step`, which is at most 1.
  void advance(std::size_t moves, double step, RandomStream& random);
  [[nodiscard]] const Particle& state() const { return state_; }
  /// The share of the moves of the length `step` that were accepted.
  [[nodiscard]] double acceptance() const { return proposed_ > 0 ? accepted_ / proposed_ : 0; }

 private:
  const TargetDensity& target_;
  const TransportMap& transport_;
  double power_;
  Particle state_;
  sampling::PcnChain chain_;  // The transport map takes its point to that of `state_`.
  double log_prior_weight_ = 0, proposed_ = 0, accepted_ = 0;
};

/// A step that brings the acceptance nearer to its optimum.
[[nodiscard]] double adapted_step(double step, double acceptance);

[[nodiscard]] WeightedDraws draws_of(const std::vector<Particle>& particles);

}  // namespace rbmo::inference
