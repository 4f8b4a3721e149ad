#pragma once

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/planning/planner.hpp"

namespace rbmo::analysis {

/// `set` has the samples of the original part.
[[nodiscard]] PlanCharts plan_charts(const samples::PlanningProblem& problem, const planning::Assessment& assessment,
                                     const samples::SampleSet& set);

}  // namespace rbmo::analysis
