#pragma once

#include <optional>

#include "rbmo/damage/model_error.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// `[model_error]`, if the study has it.
[[nodiscard]] std::optional<damage::GrowthError> read_model_error(const Study& study);

/// Gives the study's model the error of `[model_error]`, if there is one.
void apply_model_error(Study& study);

}  // namespace rbmo::study
