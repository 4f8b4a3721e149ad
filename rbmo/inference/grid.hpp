#pragma once

#include "rbmo/inference/transport.hpp"

namespace rbmo::inference {

struct GridResult {
  Draws draws;          // The nodes that carry weight.
  Transport transport;  // Fitted to them.
  std::size_t nodes = 0;
  /// How far the mass, the mean or the variance moves when every second line of nodes is left out, as a share of the
  /// mass, of a standard deviation or of the variance.
  double error = 0;
  bool converged = false;
};

/// The posterior of one or two unknowns by the trapezoidal rule, on a grid that the transport lays over it. The grid is
/// refined until that changes little. With constraints, it also settles the target's tilt.
[[nodiscard]] GridResult integrate_on_grid(Target& target, const Transport& transport, std::size_t most_nodes);

}  // namespace rbmo::inference
