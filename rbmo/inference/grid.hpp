#pragma once

#include <cstddef>

#include "rbmo/inference/transport_map.hpp"

namespace rbmo::inference {

struct QuadratureResult {
  WeightedDraws draws;     // The nodes that carry weight.
  TransportMap transport;  // Fitted to them.
  std::size_t nodes = 0;
  /// How far the mass, the mean or the variance moves when every second line of nodes is left out, as a share of the
  /// mass, of a standard deviation or of the variance.
  double error = 0;
  bool converged = false;
};

/// The posterior of one or two unknowns by the trapezoidal rule, on a grid that the transport map lays over it. The
/// grid is refined until that changes little. With constraints, it also sets the target's multipliers.
[[nodiscard]] QuadratureResult integrate_on_grid(TargetDensity& target, const TransportMap& transport,
                                                 std::size_t most_nodes);

}  // namespace rbmo::inference
