#pragma once

#include <optional>

#include "rbmo/study/study.hpp"
#include "rbmo/updating/model_error.hpp"

namespace rbmo::study {

/// `[model_error]`, if the study has it.
[[nodiscard]] std::optional<updating::GrowthError> read_model_error(const Study& study);

/// Gives the study's model the error of `[model_error]`, if there is one.
void apply_model_error(Study& study);

}  // namespace rbmo::study
