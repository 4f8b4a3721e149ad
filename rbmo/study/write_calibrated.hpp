#pragma once

#include <string>

#include "rbmo/study/study.hpp"
#include "rbmo/updating/calibration.hpp"

namespace rbmo::study {

/// The study as TOML, with the calibrated variables, their correlations and the model's error in place of its guesses.
/// Its paths are absolute, so that it can be read from any folder.
[[nodiscard]] std::string write_calibrated(const Study& study, const updating::Calibration& calibration);

}  // namespace rbmo::study
