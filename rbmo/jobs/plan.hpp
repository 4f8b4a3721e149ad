#pragma once

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// `run`, `optimize` and `evaluate`.
[[nodiscard]] Outcome plan(const study::Study& study, const PlanRequest& request, Monitor& monitor);

/// `sample`: stage 1 for the original part and for every repair of the study.
[[nodiscard]] Outcome sample(const study::Study& study, bool fresh, Monitor& monitor);

/// `simulate`, with this many parts or else as many as the accuracy needs.
[[nodiscard]] Outcome simulate(const study::Study& study, const PlanRequest& request, std::optional<std::size_t> parts,
                               Monitor& monitor);

}  // namespace rbmo::jobs
