#pragma once

#include <vector>

#include "rbmo/planning/grid_evaluator.hpp"

namespace rbmo::planning {

/// The risk of two inspections, over some evenly spaced times of the grid.
struct RiskMap {
  std::vector<double> times;
  std::vector<std::vector<double>> pof;  // pof[i][k] is for times[i] and times[i + k].
};

/// With the methods of this plan, whatever the windows and the gap. Empty unless it has two inspections.
[[nodiscard]] RiskMap risk_map(const GridEvaluator& evaluator, const maintenance::Schedule& plan);

}  // namespace rbmo::planning
