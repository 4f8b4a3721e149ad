#pragma once

// Gives the planner's figures the study's names, and times that count from the start of service.

#include <string>

#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/analysis/plan_result.hpp"

namespace rbmo::analysis {

/// A time of a schedule, counted from the start of service.
[[nodiscard]] double service_time(const samples::PlanningProblem& problem, double time);

[[nodiscard]] Plan named_plan(const samples::PlanningProblem& problem, const planning::EvaluatedPlan& evaluated);
[[nodiscard]] std::vector<AnnualRisk> annual_risk(const samples::PlanningProblem& problem,
                                                  const risk::RiskMetrics& metrics);
[[nodiscard]] RiskOverTime risk_over_time(const samples::PlanningProblem& problem, const risk::RiskMetrics& metrics);
[[nodiscard]] PlanRisk plan_risk(const samples::PlanningProblem& problem, const planning::EvaluatedPlan& evaluated);

[[nodiscard]] Assumptions assumptions_of(const PlanningCase& planned);

/// The shortfall of a plan that misses these limits; empty if there are none.
[[nodiscard]] std::string limits_in_words(const std::vector<std::string>& missed, const Plan& plan, const Units& units,
                                          bool was_searched);

/// Which of the study's limits the plan misses; empty if it meets them.
[[nodiscard]] std::string missed_limits(const Study& study, const Plan& plan, const planning::Assessment& assessment);

/// All of the result but its shortfall and the members that every analysis has.
[[nodiscard]] PlanResult plan_result(const Study& study, const PlanningCase& planned,
                                     const planning::Assessment& assessment);

}  // namespace rbmo::analysis
