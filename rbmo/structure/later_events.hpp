#pragma once

#include <span>

#include "rbmo/structure/group_events.hpp"

namespace rbmo::structure {

/// What `SystemState` counts, but comes after the structure has failed: repairs may bring it back within its spares.
struct LaterEvents {
  Array failures;   // In each step.
  Array campaigns;  // At each time of work.
  Array2 work;
  Array by_group;  // The failures, by the group whose part brings them about.
};

/// Estimates them from a few histories of the structure, each drawn given that it fails (Karp and Luby's estimator).
/// They are thus a share of the risk, however small that is. `among_first[g]` is the count of failures in the first g
/// groups.
///
/// A part's history is taken to start afresh when a failure is repaired. That is exact unless the repair keeps
/// variables.
[[nodiscard]] LaterEvents later_events(std::span<const GroupEvents* const> groups,
                                       std::span<const FailureCount> among_first, std::size_t spares,
                                       const Calendar& calendar, RandomStream random);

}  // namespace rbmo::structure
