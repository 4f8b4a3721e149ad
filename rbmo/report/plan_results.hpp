#pragma once

#include <map>
#include <optional>
#include <string>

#include "rbmo/report/outcome.hpp"
#include "rbmo/report/plan_summary.hpp"

namespace rbmo::report {

/// The plan and its headline figures.
[[nodiscard]] Json rated_plan_json(const PlanContext& context, const planning::RatedPlan& rated);
[[nodiscard]] Json assessment_json(const PlanContext& context, const planning::Assessment& result);
/// The CSV files, by name.
[[nodiscard]] std::map<std::string, std::string> assessment_files(const PlanContext& context,
                                                                  const planning::Assessment& result);

/// What a report must say that the figures rest on, for `Outcome::charts`.
[[nodiscard]] Json assumptions_json(const PlanContext& context);

}  // namespace rbmo::report
