#pragma once

#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/report/describe/common.hpp"

namespace rbmo::report {

/// Records the field `damage_tolerance`, and says what the result's plan saves against that rule, if it has one.
void add_damage_tolerance(Description& description, const PlanResult& result);

}  // namespace rbmo::report
