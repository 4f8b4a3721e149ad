#pragma once

// What the descriptions of plans share.

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/describe/common.hpp"

namespace rbmo::report {

/// The fields of a plan and of its figures.
[[nodiscard]] Json plan_risk_fields(const PlanRisk& risk);

/// Those figures in the order for people: the risks, and then the repairs and the cost.
[[nodiscard]] std::vector<Figure> risk_figures(const PlanRisk& risk, const Study& study);
[[nodiscard]] std::vector<Figure> cost_figures(const PlanRisk& risk, const Units& units);

/// A row for each inspection, or for each campaign of a structure. Its keys are those of the field `slip_windows`;
/// `windows` may be empty.
[[nodiscard]] Table inspections_table(const PlanRisk& risk, const std::vector<SlipWindow>& windows, const Units& units);

/// The plan within a sentence. Of many inspections it gives the first time and the last.
[[nodiscard]] std::string plan_phrase(const Plan& plan, const Units& units);

/// "Repair as-new: redraws flaw; keeps usage."
[[nodiscard]] std::string repair_in_words(const std::string& name, const RepairInputs& inputs, const Study& study);

/// That sentence for each repair that the plan may make, each on a line.
[[nodiscard]] std::string repairs_in_words(const Plan& plan, const Study& study);

/// "was repaired at 8 year and has survived until 9 year", for a `now` above 0.
[[nodiscard]] std::string survival_in_words(const Assumptions& assumptions, const Units& units);

/// Lists on the page what a plan's figures rest on. `repairs` is in sentences, or empty.
void add_assumptions(Description& description, const Assumptions& assumptions, const std::string& repairs,
                     const Study& study, Decisions decisions = Decisions::by_plan);

void add_unverified_alert(Description& description);

/// A page with this set of charts, which get the study's limits and accuracy.
[[nodiscard]] Page plan_page(const std::string& kind, const std::string& charts, const Study& study);

}  // namespace rbmo::report
