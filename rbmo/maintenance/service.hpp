#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/joint.hpp"

namespace rbmo::maintenance {

struct Service {
  double life = 0;
  std::optional<double> flight;               // The length of one.
  std::optional<DistributionSpec> peak_load;  // The largest stress in a flight; its keys may use the inputs.
  std::optional<double> failure_cost;
  double discount_rate = 0;  // For each unit of time.
};

struct Repair {
  std::string name;
  std::optional<Joint> inputs;    // Of a repaired part. None for the ideal repair, which never fails or is found again.
  std::vector<std::size_t> kept;  // The random inputs that a repair does not redraw: its `keep`, and the parameters.
  bool replaces_variables = false;
  double cost = 0;
};

}  // namespace rbmo::maintenance
