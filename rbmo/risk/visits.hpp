#pragma once

// The rules for when a part is inspected, for both forms of RPI. Times may be in any unit, such as steps of a grid.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "rbmo/maintenance/response.hpp"
#include "rbmo/maintenance/schedule.hpp"

namespace rbmo::risk {

/// A time at which a part may be inspected: by the schedule, or in a follow-up. A part's only state is the visit that
/// it waits for. Positions are those in the list of visits, whose size stands for the end of service.
struct Visit {
  double time;
  std::size_t method;
  std::size_t scheduled;  // The position in the schedule of this inspection, or of the one that it follows up.
  bool is_follow_up;
  std::size_t next_scheduled;
  /// For each response that leaves the crack, the visit that it leads to: `next_scheduled` if it is dropped.
  std::array<std::uint32_t, maintenance::most_responses> follow_up;
};

/// The schedule's inspections, and all the follow-ups that they can lead to, in the order of time. A follow-up is
/// dropped if the schedule inspects by then, or if the service has reached its `end`.
/// Throws `InputError` if there are too many to follow.
[[nodiscard]] std::vector<Visit> visits_of(const maintenance::Schedule& schedule,
                                           std::span<const maintenance::Response> responses, double end);

/// Under `restart`, the schedule of a repaired part by its own age: the plan's times from new, which lie `now` before
/// those of the plan. None is at the age 0, at which the part has just been seen.
[[nodiscard]] maintenance::Schedule restarted(const maintenance::Schedule& plan, double now);

/// Whether a restarted inspection at this age is still made, for a part whose service ends at the age `end`.
[[nodiscard]] bool is_before_end(double age, double end);

/// The schedule with each inspection `sd` times its normal later, but kept within `first` to `last`.
[[nodiscard]] maintenance::Schedule scattered(maintenance::Schedule schedule, double sd,
                                              std::span<const double> normals, double first, double last);

}  // namespace rbmo::risk
