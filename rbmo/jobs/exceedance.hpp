#pragma once

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// The spread of a plan's risk over the parameters. Without times in the request, the plan is the best one.
[[nodiscard]] Outcome exceedance(const study::Study& study, const PlanRequest& request, std::size_t draws,
                                 Context& context);

}  // namespace rbmo::jobs
