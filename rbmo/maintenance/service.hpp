#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "libcore/joint.hpp"

namespace rbmo::maintenance {

/// How long a part must serve, under what loads, and what its failure costs.
struct Service {
  double life = 0;
  std::optional<double> flight;               // The length of one flight, in the unit of time.
  std::optional<DistributionSpec> peak_load;  // The largest stress in a flight; its keys may use the inputs.
  std::optional<double> failure_cost;
  double discount_rate = 0;    // For each unit of time.
  std::optional<double> year;  // The length of a year, in the unit of time.
};

/// What is done to a part in which a crack is found.
struct Repair {
  std::string name;
  std::optional<Joint> inputs;    // Of a repaired part. None for the ideal repair, which never fails or is found again.
  std::vector<std::size_t> kept;  // The random inputs that a repair does not redraw: its `keep`, and the parameters.
  bool replaces_variables = false;  // Whether it gives some variables distributions of its own.
  double cost = 0;
  /// Those of its `keep` that are constants of a new part. They matter only after a repair that has changed them.
  std::vector<std::size_t> kept_constants;

  /// The random inputs that it draws anew, in their order.
  [[nodiscard]] std::vector<std::size_t> redrawn() const;
};

}  // namespace rbmo::maintenance
