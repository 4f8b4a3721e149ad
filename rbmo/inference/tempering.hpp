#pragma once

#include <vector>

#include "libcore/random.hpp"
#include "rbmo/inference/posterior_chain.hpp"

namespace rbmo::inference {

/// Some hundreds to thousands of equally weighted particles that follow the posterior roughly.
struct ParticlePopulation {
  std::vector<Particle> particles;
  TransportMap transport;  // Fitted to them.
  double step = 1;         // A step of pCN that suits them.
};

/// Sequential Monte Carlo: it leads draws of the prior to the posterior, by raising the likelihood's power from 0 to 1
/// in steps that keep half of them effective. It needs no gradient, and finds separate modes. With constraints, it also
/// sets the target's multipliers roughly.
[[nodiscard]] ParticlePopulation temper(TargetDensity& target, RandomStream random);

}  // namespace rbmo::inference
