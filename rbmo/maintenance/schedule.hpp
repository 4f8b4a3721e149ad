#pragma once

#include <compare>
#include <cstddef>
#include <vector>

namespace rbmo::maintenance {

struct Inspection {
  double time;         // Counted from now.
  std::size_t method;  // Its position in the problem's methods.
  auto operator<=>(const Inspection&) const = default;
};

/// Inspections in the order of their times.
using Schedule = std::vector<Inspection>;

}  // namespace rbmo::maintenance
