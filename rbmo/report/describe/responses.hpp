#pragma once

// What is said of a plan's responses: their figures, and the instructions for whoever does the work.

#include <string>
#include <vector>

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/describe/common.hpp"

namespace rbmo::report {

/// The field `plan`. Its responses, restart and scatter of the times are there only where it has them.
[[nodiscard]] Json plan_field(const Plan& plan);

/// The fields of the plan's work, if it has any.
[[nodiscard]] Json work_fields(const PlanRisk& risk);

/// A row for each thing that an inspection can lead to, with its expected count and cost. None without `work`.
[[nodiscard]] Table work_table(const PlanRisk& risk, const Units& units);

/// "repair: grind" or "inspect again after 1.5 year"
[[nodiscard]] std::string action_in_words(const PlannedResponse& response, const Units& units);

/// What the figures assume of the inspections and of the responses to them, in sentences.
[[nodiscard]] std::vector<std::string> inspection_assumptions(const Study& study, Decisions decisions);

/// When to inspect, with what, and what to do for each measured size. Empty for a plan with no inspection.
[[nodiscard]] std::vector<Block> work_instructions(const PlanResult& result, const Study& study);

[[nodiscard]] Json response_field(const PlannedResponse& response);

/// What each of these methods must achieve, for the part of this study. `measures` is whether sizes decide anything.
[[nodiscard]] Table methods_required(const std::vector<std::string>& methods, bool measures, const Study& study,
                                     const Units& units);
/// What to do for each measured size, and after a repair.
[[nodiscard]] std::vector<Block> actions_on_finds(const Plan& plan, const Units& units);

}  // namespace rbmo::report
