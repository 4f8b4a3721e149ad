#pragma once

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// `run`, `optimize` and `evaluate`.
[[nodiscard]] Outcome plan(const study::Study& study, const PlanRequest& request, Context& context);

}  // namespace rbmo::jobs
