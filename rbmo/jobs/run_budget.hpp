#pragma once

// How the planning jobs keep to `accuracy.max_model_runs`.

#include <functional>

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

/// Does a job. If the budget is ample, it is first tried on the true model, in a copy of the study that has no budget
/// and whose model stops at the limit. Only if that is reached does the job see a budget: the few runs that are left.
[[nodiscard]] Outcome within_budget(const study::Study& study, Context& context,
                                    const std::function<Outcome(const study::Study&)>& job);

/// Under a budget, a surrogate of the problem's model; else null. It runs nothing yet.
/// Throws `TargetError` if the runs that are left are too few for any surrogate.
[[nodiscard]] Surrogate surrogate_for(const study::Study& study, const samples::PlanningProblem& problem);

/// Adds the runs of any surrogate, and its measured error, to the results and the summary.
void describe_surrogate(const Surrogate& surrogate, Outcome& outcome);

}  // namespace rbmo::jobs
