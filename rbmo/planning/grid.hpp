#pragma once

#include <compare>
#include <cstdint>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/planning/options.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::planning {

/// An inspection on the grid.
struct Slot {
  std::uint16_t time;  // In steps from now.
  std::uint16_t method;
  auto operator<=>(const Slot&) const = default;
};

using GridPlan = std::vector<Slot>;

[[nodiscard]] inline Slot slot_at(int time, std::size_t method) {
  return {static_cast<std::uint16_t>(time), static_cast<std::uint16_t>(method)};
}

/// The times and methods that a search chooses from.
class Grid {
 public:
  Grid(const PlanOptions& options, double horizon, std::size_t methods);

  [[nodiscard]] double step() const { return step_; }
  /// The last grid time before the end of service.
  [[nodiscard]] int last() const { return last_; }
  [[nodiscard]] std::size_t methods() const { return methods_; }
  /// The times inside the windows, rising.
  [[nodiscard]] const std::vector<int>& times() const { return times_; }
  /// The least distance of two inspections, in steps.
  [[nodiscard]] int gap() const { return gap_; }

  /// How many inspections fit.
  [[nodiscard]] std::size_t capacity() const { return latest_.size(); }
  /// The latest time for an inspection that has this many after it.
  [[nodiscard]] int latest(std::size_t followers) const { return latest_[followers]; }
  [[nodiscard]] double plan_count(std::size_t inspections) const;
  [[nodiscard]] bool allows(const GridPlan& plan) const;
  [[nodiscard]] GridPlan random_plan(std::size_t inspections, RandomStream random) const;

  [[nodiscard]] double time_of(int time) const;
  [[nodiscard]] maintenance::Schedule plan_of(const GridPlan& plan) const;
  /// The nearest grid times, which need not be allowed ones.
  [[nodiscard]] GridPlan snap(const maintenance::Schedule& plan) const;

 private:
  double step_;
  int last_, gap_;
  std::size_t methods_;
  std::vector<int> times_, latest_;
};

/// The value without the noise of a sum or a product in its last digits, so that 42 steps of 0.1 are 4.2.
[[nodiscard]] double tidy(double time);

}  // namespace rbmo::planning
