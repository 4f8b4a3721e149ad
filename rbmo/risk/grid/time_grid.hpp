#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "rbmo/maintenance/schedule.hpp"

namespace rbmo::risk {

/// An inspection on the grid. It is small, since an exact search holds millions.
struct Slot {
  std::uint16_t time;  // In steps from now.
  std::uint16_t method;
  auto operator<=>(const Slot&) const = default;
};

using GridPlan = std::vector<Slot>;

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
