#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/grid/grid_metrics.hpp"
#include "rbmo/risk/grid/kernel.hpp"
#include "rbmo/risk/grid/miss_table.hpp"
#include "rbmo/risk/grid/response_rpi.hpp"

namespace rbmo::risk {

/// Whether some plans are divided among the threads, or left to the calling one.
enum class Threads { all, one };

/// The fast form of RPI, in single precision, for plans on a grid. It refers to its problem, which must outlive it.
/// Where an inspection either passes a part or gives it one repair, a plan is a product of rows of one table. Any other
/// problem is left to `ResponseRpi`.
class GridRpi {
 public:
  /// `thinning` is that of `ResponseRpi`. Throws `InputError` if the tables would not fit in memory.
  GridRpi(const samples::PlanningProblem& problem, const TimeGrid& grid,
          const ByPopulation<const samples::SampleSet*>& sets, RandomStream random, std::size_t thinning = 1);

  /// Evaluates the plans. Without `over_time`, which is slower, it gives only `whole.pof`.
  /// A plan's times must not fall, but they may repeat.
  [[nodiscard]] std::vector<GridResult> evaluate(std::span<const GridPlan> plans, bool over_time,
                                                 Threads threads = Threads::all) const;

  [[nodiscard]] const samples::PlanningProblem& problem() const { return *problem_; }
  /// Whether it leaves its plans to `ResponseRpi`, which makes each far more work.
  [[nodiscard]] bool follows_responses() const { return by_response_.has_value(); }
  /// Roughly how many table entries are read for one plan.
  [[nodiscard]] double work(std::size_t inspections) const;

 private:
  class Chunk;

  const samples::PlanningProblem* problem_;
  TimeGrid grid_;
  GridMetrics metrics_;
  VectorKernel kernel_;
  std::optional<MissTable> original_, repaired_;
  std::vector<MissTable> predecessors_;
  std::optional<ResponseRpi> by_response_;  // In place of those tables.
};

}  // namespace rbmo::risk
