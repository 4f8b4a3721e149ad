#pragma once

#include <span>
#include <vector>

#include "rbmo/risk/grid/grid_metrics.hpp"
#include "rbmo/risk/grid/kernel.hpp"
#include "rbmo/risk/grid/miss_table.hpp"
#include "rbmo/risk/plan_populations.hpp"

namespace rbmo::risk {

/// RPI on a grid for a problem with several responses, follow-ups, restarts or random times. It works on a finer grid
/// than the plans' where follow-ups, delays or years need one. It refers to its problem, which must outlive it.
class ResponseRpi {
 public:
  /// It keeps one in `thinning` of a repair's columns. Throws `InputError` if the tables would not fit in memory.
  ResponseRpi(const samples::PlanningProblem& problem, const TimeGrid& grid,
              const ByPopulation<const samples::SampleSet*>& sets, std::size_t thinning, RandomStream random);

  /// Whether a product of rows on the plans' own grid cannot give the problem's figures.
  [[nodiscard]] static bool is_needed(const samples::PlanningProblem& problem, const TimeGrid& grid);

  /// As `GridRpi::evaluate`, on one thread. Plans that end alike share the work for their repairs.
  [[nodiscard]] std::vector<GridResult> evaluate(std::span<const GridPlan* const> plans, bool over_time) const;
  [[nodiscard]] double work(std::size_t inspections) const;
  /// The most plans to evaluate at once, so that their sums stay in the cache.
  [[nodiscard]] std::size_t largest_chunk() const;

 private:
  class Chunk;

  /// The plan in steps of the finer grid, with one pattern of delays; by a repaired part's age if `is_restarted`.
  [[nodiscard]] maintenance::Schedule in_steps(const GridPlan& plan, std::size_t pattern, bool is_restarted) const;

  const samples::PlanningProblem* problem_;
  int substeps_;  // In a step of the plans' grid.
  TimeGrid grid_;
  double end_;  // Of service, in steps.
  GridMetrics metrics_;
  VectorKernel kernel_;
  std::vector<maintenance::Response> responses_;      // With their follow-ups in steps.
  std::vector<std::vector<double>> delays_;           // For each pattern, the normals of the inspections' delays.
  std::vector<MissTable> tables_;                     // In the order of `ByPopulation`.
  std::vector<std::vector<MissTable>> predecessors_;  // For each linked repair.
};

}  // namespace rbmo::risk
