#pragma once

// Turns a rule that the caller gives into one that can be simulated, and refuses those that cannot be followed.

#include "libcore/context.hpp"
#include "rbmo/analysis/policy_rule.hpp"
#include "rbmo/analysis/study.hpp"
#include "rbmo/maintenance/decision_rule.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::analysis {

/// The steps that can be reached, each before all that it leads to; a warning names the others. The problem gains the
/// methods and the repairs that they name. Throws `InputError`, with the step's origin if it has one.
[[nodiscard]] maintenance::DecisionRule checked_rule(const Study& study, const PolicyRule& rule,
                                                     samples::PlanningProblem& problem, Context& context);

}  // namespace rbmo::analysis
