#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "rbmo/planning/grid_evaluator.hpp"

namespace rbmo::planning {

/// For each inspection: -1 early, 0 on time, 1 late.
using SlipPattern = std::vector<int>;

/// The ways to slip that are tried: none, and every mix of early and late for up to five inspections. For more, all
/// early, all late, and the two that alternate, which stretch every interval in turn.
[[nodiscard]] std::vector<SlipPattern> slip_patterns(std::size_t inspections);

/// The plan as it is then carried out. An inspection that slips past the end of service does not take place.
[[nodiscard]] maintenance::Schedule slipped(const maintenance::Schedule& plan, const SlipPattern& pattern, double slip,
                                            double horizon);
/// The same on the grid, with the slip rounded up to whole steps.
[[nodiscard]] GridPlan slipped(const GridPlan& plan, const SlipPattern& pattern, double slip, const Grid& grid);

/// Moves each inspection of `worst_end` in turn over the grid times within the slip of its place in the plan. Returns
/// the worst that it finds, if that has a clearly higher risk.
[[nodiscard]] std::optional<maintenance::Schedule> worse_inside_slip(const GridEvaluator& evaluator,
                                                                     const maintenance::Schedule& plan,
                                                                     const maintenance::Schedule& worst_end,
                                                                     double slip);

/// For each inspection, the times between which it alone may move before the risk doubles, as far as its neighbours.
[[nodiscard]] std::vector<std::pair<double, double>> slip_windows(const GridEvaluator& evaluator,
                                                                  const maintenance::Schedule& plan);

}  // namespace rbmo::planning
