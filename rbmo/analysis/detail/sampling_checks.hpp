#pragma once

#include "rbmo/analysis/sampling_check.hpp"
#include "sampling/approximation_check.hpp"

namespace rbmo::analysis {

/// How a check compares with the figure that it is for, within the allowed relative error.
[[nodiscard]] inline SamplingCheck compared(const sampling::ApproximationCheck& check, double figure, double error) {
  return {check.pof, check.confirms(figure, error), check.runs};
}

}  // namespace rbmo::analysis
