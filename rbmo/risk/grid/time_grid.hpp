#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "rbmo/maintenance/schedule.hpp"

// GCC 12 takes a small vector's copy of a long plan for a read beyond its own room.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wstringop-overread"
#endif
#include <boost/container/small_vector.hpp>
#pragma GCC diagnostic pop

namespace rbmo::risk {

/// An inspection on the grid. It is small, since an exact search holds millions.
struct Slot {
  std::uint16_t time;  // In steps from now.
  std::uint16_t method;
  auto operator<=>(const Slot&) const = default;
};

/// Most plans are short enough to need no memory of their own, whose allocation would be much of a search's time.
using GridPlan = boost::container::small_vector<Slot, 6>;

[[nodiscard]] inline Slot slot_at(int time, std::size_t method) {
  return {static_cast<std::uint16_t>(time), static_cast<std::uint16_t>(method)};
}

/// Evenly spaced times from now to the end of service, at each of which any method may be used.
class TimeGrid {
 public:
  static constexpr double rounding_slack = 1e-7;  // In steps: what rounding may add to a time.

  TimeGrid(double step, double horizon, std::size_t methods);

  [[nodiscard]] double step() const { return step_; }
  /// The last grid time before the end of service.
  [[nodiscard]] int last() const { return last_; }
  [[nodiscard]] std::size_t methods() const { return methods_; }

  /// A duration in steps, rounded up.
  [[nodiscard]] int steps_reaching(double duration) const;
  /// A duration in steps, rounded down.
  [[nodiscard]] int steps_within(double duration) const;

  [[nodiscard]] double time_of(int time) const;
  [[nodiscard]] maintenance::Schedule plan_of(const GridPlan& plan) const;
  /// The plan at the nearest grid times.
  [[nodiscard]] GridPlan snap(const maintenance::Schedule& plan) const;

 private:
  double step_;
  int last_;
  std::size_t methods_;
};

}  // namespace rbmo::risk
