#pragma once

// Gives the planner's figures the study's names, and times that count from the start of service.

#include <string>

#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/analysis/plan_result.hpp"

namespace rbmo::analysis {

/// A time of a schedule, counted from the start of service.
[[nodiscard]] double service_time(const samples::PlanningProblem& problem, double time);

[[nodiscard]] PlanRisk plan_risk(const samples::PlanningProblem& problem, const planning::EvaluatedPlan& evaluated);

[[nodiscard]] Assumptions assumptions_of(const PlanningCase& planned);

/// Which of the study's limits the plan misses; empty if it meets them.
[[nodiscard]] std::string missed_limits(const Study& study, const Plan& plan, const planning::Assessment& assessment);

/// All of the result but its shortfall and the members that every analysis has.
[[nodiscard]] PlanResult plan_result(const Study& study, const PlanningCase& planned,
                                     const planning::Assessment& assessment);

}  // namespace rbmo::analysis
