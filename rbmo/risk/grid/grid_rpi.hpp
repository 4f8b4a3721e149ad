#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/grid/grid_metrics.hpp"
#include "rbmo/risk/grid/kernel.hpp"
#include "rbmo/risk/grid/miss_table.hpp"

namespace rbmo::risk {

/// The fast form of RPI, in single precision, for plans on a grid. It refers to its problem, which must outlive it.
class GridRpi {
 public:
  /// `repaired_set` is null for the ideal repair. Throws `InputError` if the tables would not fit in memory.
  GridRpi(const samples::PlanningProblem& problem, const TimeGrid& grid, const samples::SampleSet& original_set,
          const samples::SampleSet* repaired_set, RandomStream random);

  /// Evaluates the plans on all cores. Without `over_time`, which is slower, it gives only `whole.pof`.
  /// A plan's times must not fall, but they may repeat.
  [[nodiscard]] std::vector<GridResult> evaluate(std::span<const GridPlan> plans, bool over_time) const;

  [[nodiscard]] const samples::PlanningProblem& problem() const { return *problem_; }
  /// Roughly how many table entries are read for one plan.
  [[nodiscard]] double work(std::size_t inspections) const;

 private:
  class Chunk;

  const samples::PlanningProblem* problem_;
  TimeGrid grid_;
  GridMetrics metrics_;
  VectorKernel kernel_;
  std::optional<samples::Population::Kind> repair_kind_;
  std::optional<MissTable> original_, repaired_;
  std::vector<MissTable> predecessors_;
};

}  // namespace rbmo::risk
