#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rbmo/planning/kernel.hpp"
#include "rbmo/planning/miss_table.hpp"
#include "rbmo/risk/verification.hpp"

namespace rbmo::planning {

struct Totals {
  double pof = 0, cost = 0, sfpof = 0;
};

struct Rating {
  Totals whole;
  Totals accrued;  // Up to the last inspection: no longer plan that starts like this one has less.
};

/// The fast form of RPI, for plans on a grid. It refers to its problem, which must outlive it.
class GridEvaluator {
 public:
  /// Throws `InputError` if the tables would not fit in memory.
  GridEvaluator(const samples::PlanningProblem& problem, Grid grid, const risk::ByPopulation<samples::SampleSet>& sets,
                RandomStream random);

  /// Rates the plans on all cores. Without `over_time`, which is slower, it gives only `whole.pof`.
  /// A plan's times must not fall, but they may repeat or lie outside the windows.
  [[nodiscard]] std::vector<Rating> rate(std::span<const GridPlan> plans, bool over_time) const;

  [[nodiscard]] const samples::PlanningProblem& problem() const { return *problem_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  /// Roughly how many table entries the rating of one plan reads.
  [[nodiscard]] double work(std::size_t inspections) const;

 private:
  class Chunk;

  const samples::PlanningProblem* problem_;
  Grid grid_;
  Kernel kernel_;
  std::optional<MissTable> original_, repaired_;
  std::vector<MissTable> predecessors_;
};

}  // namespace rbmo::planning
