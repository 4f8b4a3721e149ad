#pragma once

#include <span>

#include "rbmo/structure/group_events.hpp"

namespace rbmo::structure {

/// What `SystemState` counts, but comes after the structure has failed: repairs may bring it back within its spares.
struct LaterEvents {
  /// The share of all failures of the structure that are not its first.
  double repeated_share = 0;
  /// What is left to add to the first failures after that share is taken from each alike: by step, and by the group
  /// whose part brings them about. Each sums to 0.
  Array by_step, by_group;
  Array campaigns;  // At each time of work.
  Array2 work;
};

/// The failures of a structure, were it to go on after each.
struct MarginalFailures {
  std::span<const GroupEvents* const> groups;
  std::span<const FailureCount> among_first;  // For each g, the count of failed parts in the first g groups.
  std::size_t spares;
  const Array& in_step;  // The probability of passing the spares; 0 in a step that does not count.
};

/// Estimates them from a few histories of the structure, each drawn given that it fails. They are thus a share of the
/// risk, however small that is.
///
/// A part's history is taken to start afresh when a failure is repaired. That is exact unless the repair keeps
/// variables.
[[nodiscard]] LaterEvents later_events(const MarginalFailures& failures, const Calendar& calendar, RandomStream random);

}  // namespace rbmo::structure
