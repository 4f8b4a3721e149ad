#pragma once

// What the descriptions of `policy` and of `next` share.

#include <string>
#include <vector>

#include "rbmo/analysis/policy.hpp"
#include "rbmo/report/describe/common.hpp"

namespace rbmo::report {

[[nodiscard]] Json policy_risk_fields(const PolicyRisk& risk);
[[nodiscard]] Json work_field(const std::vector<WorkOrder>& work);
[[nodiscard]] Json visit_field(const PlannedVisit& visit);

/// "toe", or "toe (log.csv:3)" for some of a location's parts.
[[nodiscard]] std::string parts_name(const std::string& location, const std::string& record);

/// "inspect by visual", "inspect by eddy at toe and root; repair grind at 12 parts", or "do nothing".
[[nodiscard]] std::string work_in_words(const std::vector<WorkOrder>& work);

/// "16.2 EUR (95% interval 16.1 to 16.3)"
[[nodiscard]] std::string cost_phrase(const Estimate& cost, const Study& study);

/// Writes the visits to work.csv. For a structure it also shows the first rows of each.
void add_work(Description& description, const std::vector<PlannedVisit>& visits, const Study& study);

/// A structure's work at one time, with room to write in. Empty if there is none.
[[nodiscard]] std::vector<Block> visit_instructions(const PlannedVisit& visit, const Study& study);

/// Under `max_pof`, says how much of that limit is left at the next visit.
void add_limit_left(Description& description, const AdaptiveResult& result, double time);

/// Records all the fields of an `AdaptiveResult`, and adds its tables of risk.
void record_adaptive(Description& description, const AdaptiveResult& result);

/// Sets the result's figures beside those of the printed rule, if there is one, and of the fixed plan. `name` heads the
/// result's own. The alerts that these figures call for come first.
void add_comparison(Description& description, const AdaptiveResult& result, const std::string& name,
                    const PrintedRule* rule);

/// Says what the figures rest on and how they were found, and starts the page. `repairs` is in sentences, or empty.
Page& add_adaptive_origin(Description& description, const AdaptiveResult& result, const std::string& repairs,
                          const std::string& kind, const ReportOptions& options);

}  // namespace rbmo::report
