#pragma once

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// What the result of `evaluate` or `optimize` says of a structure alone: the comparisons, the locations and the
/// parameters.
void add_structure_plan(Description& description, const PlanResult& result);

}  // namespace rbmo::report
