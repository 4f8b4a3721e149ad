#pragma once

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// Plain event simulation of a given plan, with this many parts or else as many as the accuracy needs.
[[nodiscard]] Outcome simulate(const study::Study& study, const PlanRequest& request, std::optional<std::size_t> parts,
                               Context& context);

}  // namespace rbmo::jobs
