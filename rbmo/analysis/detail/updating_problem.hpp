#pragma once

#include "rbmo/analysis/study.hpp"
#include "rbmo/inference/problem.hpp"
#include "rbmo/inference/repairs.hpp"

namespace rbmo::analysis {

/// The study's prior, model and evidence. Throws `InputError` if the evidence has a fault.
[[nodiscard]] inline inference::UpdatingProblem updating_problem(const Study& study) {
  return inference::with_repairs({study.inputs, study.definitions, study.model, study.limit_state, study.service,
                                  study.accuracy, study.evidence.get()});
}

}  // namespace rbmo::analysis
