#pragma once

// The bulk of a plan's description, which programs and charts read.

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// risk.csv, and the field `risk_over_time`.
[[nodiscard]] Table risk_over_time_table(const RiskOverTime& risk);

/// plans.csv.
[[nodiscard]] Table tried_plans_table(const SearchSummary& search);

/// What assets/plan_charts.js draws beyond the fields.
[[nodiscard]] Json plan_chart_data(const PlanResult& result, const maintenance::Service& service);

/// A row for each year. Its keys are those of the field `annual_risk`.
[[nodiscard]] Table annual_risk_table(const std::vector<AnnualRisk>& years);

}  // namespace rbmo::report
