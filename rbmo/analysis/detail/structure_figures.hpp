#pragma once

// Gives a structure's figures the study's names, and times that count from the structure's time 0.

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/structure/structure_planner.hpp"

namespace rbmo::analysis {

[[nodiscard]] PlanRisk structure_risk(const structure::StructureProblem& problem, const structure::StructurePlan& plan,
                                      const structure::StructureMetrics& metrics);

/// Which of the study's limits the plan misses; empty if it meets them.
[[nodiscard]] std::string missed_structure_limits(const Study& study, const PlanRisk& risk, bool was_searched);

/// Each uncertain parameter, over the weighted draws.
[[nodiscard]] std::vector<Named<Statistics>> parameter_statistics(const structure::StructureProblem& problem,
                                                                  const std::vector<structure::CommonDraw>& draws,
                                                                  double level);

/// All of the result that a verified plan gives.
[[nodiscard]] PlanResult structure_result(const Study& study, const structure::StructureProblem& problem,
                                          const structure::VerifiedPlan& verified);

}  // namespace rbmo::analysis
