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

/// Under a budget, puts a surrogate in place of the problem's model. It runs nothing yet.
/// Throws `TargetError` if the runs that are left are too few for any surrogate.
void use_stand_in(const study::Study& study, samples::PlanningProblem& problem);

/// Makes any surrogate ready to give the histories of the problem's populations.
void prepare_stand_in(const samples::PlanningProblem& problem, bool with_repairs, const PlanRequest& request,
                      Context& context);

/// Adds what any surrogate has learnt, and its measured error, to the results and the summary.
void describe_stand_in(const samples::PlanningProblem& problem, Outcome& outcome);

}  // namespace rbmo::jobs
