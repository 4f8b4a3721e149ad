#pragma once

#include <compare>
#include <cstddef>
#include <vector>

namespace rbmo::maintenance {

/// One planned inspection.
struct Inspection {
  double time;         // Counted from now.
  std::size_t method;  // Its position in the problem's methods.
  auto operator<=>(const Inspection&) const = default;
};

/// Inspections in the order of their times.
using Schedule = std::vector<Inspection>;

/// The time without the rounding error of a sum or a product in its last digits, so that 42 steps of 0.1 are 4.2.
[[nodiscard]] double round_time(double time);

/// The schedule as it is carried out if each inspection is late by its delay, or early by a negative one. None comes
/// before now, and one that would come after `horizon`, the end of service, does not take place.
[[nodiscard]] Schedule delayed(const Schedule& schedule, const std::vector<double>& delays, double horizon);

}  // namespace rbmo::maintenance
