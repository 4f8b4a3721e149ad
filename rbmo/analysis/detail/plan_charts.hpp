#pragma once

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/planning/planner.hpp"

namespace rbmo::analysis {

/// From 0.5% to 99.9% of the POD's ceiling, with a margin of 20% in size, and over at most four decades.
[[nodiscard]] PlanCharts::PodCurve pod_curve(const inspection::Method& method, const Joint& inputs);

/// `set` has the samples of the original part.
[[nodiscard]] PlanCharts plan_charts(const samples::PlanningProblem& problem, const planning::Assessment& assessment,
                                     const samples::SampleSet& set);

}  // namespace rbmo::analysis
