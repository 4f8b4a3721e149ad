#pragma once

#include "rbmo/inference/walker.hpp"

namespace rbmo::inference {

/// A few hundred states that follow the posterior roughly.
struct Particles {
  std::vector<State> states;
  Transport transport;  // Fitted to them.
  double step = 1;      // That suits a `Walker`.
};

/// Leads draws of the prior to the posterior, by raising the likelihood's power from 0 to 1 in steps that keep half of
/// them. It needs no gradient, and finds separate modes. With constraints, it also sets the target's tilt roughly.
[[nodiscard]] Particles temper(Target& target, RandomStream random);

}  // namespace rbmo::inference
