#pragma once

// Turns a study's responses into those of a problem, and refuses the ones that cannot be followed.

#include "rbmo/analysis/study.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::analysis {

/// Throws `InputError`, which names the key.
void check_responses(const Study& study);

/// Throws `InputError` if the study's plan cannot be carried out with this method.
void check_method(const Study& study, const inspection::Method& method);

/// Throws `InputError` if a threshold is left to a search.
void require_fixed_thresholds(const Study& study);

/// Gives the problem the study's responses, with the lowest thresholds to choose from; or else its one repair.
/// The problem must have its inputs.
void set_responses(const Study& study, samples::PlanningProblem& problem);

}  // namespace rbmo::analysis
