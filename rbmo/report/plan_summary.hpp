#pragma once

#include <string>

#include "rbmo/planning/planner.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::report {

/// What gives a plan's numbers their names and units.
struct PlanContext {
  const study::Study& study;
  const samples::PlanningProblem& problem;
  bool uses_surrogate = false;

  /// A time of the plan, counted from the start of service.
  [[nodiscard]] double absolute(double time) const { return maintenance::round_time(problem.now + time); }
};

[[nodiscard]] std::string times_text(const PlanContext& context, const maintenance::Schedule& plan,
                                     const std::string& separator);
/// "2 inspections at 4.2, 6.9 year by magnetic"
[[nodiscard]] std::string plan_in_words(const PlanContext& context, const maintenance::Schedule& plan);
/// The names of the random inputs that the repair keeps, or of those that it draws anew.
[[nodiscard]] std::vector<std::string> repair_inputs(const maintenance::Repair& repair, bool kept);
[[nodiscard]] std::string repair_in_words(const maintenance::Repair& repair);
[[nodiscard]] std::string figures_summary(const PlanContext& context, const risk::RiskMetrics& metrics);
[[nodiscard]] std::string assessment_summary(const PlanContext& context, const planning::Assessment& result);

/// Which of the study's limits the plan misses; empty if it meets them.
[[nodiscard]] std::string limit_shortfall(const PlanContext& context, const planning::Assessment& result);

}  // namespace rbmo::report
