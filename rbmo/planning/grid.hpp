#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/planning/options.hpp"
#include "rbmo/risk/grid/time_grid.hpp"

namespace rbmo::planning {

using risk::GridPlan;
using risk::Slot;
using risk::slot_at;

/// The plans that a search chooses from: those on a time grid that keep to the windows and the least gap.
class Grid : public risk::TimeGrid {
 public:
  Grid(const PlanOptions& options, double horizon, std::size_t methods);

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

 private:
  int gap_;
  std::vector<int> times_, latest_;
};

}  // namespace rbmo::planning
