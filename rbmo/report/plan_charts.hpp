#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/report/plan_summary.hpp"

namespace rbmo::report {

/// What the report draws of a plan beyond its results. `set` holds the samples of the original part.
[[nodiscard]] Json plan_charts(const PlanContext& context, const planning::Assessment& result,
                               const samples::SampleSet& set);

}  // namespace rbmo::report
