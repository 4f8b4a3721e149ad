#pragma once

#include <string>

#include "rbmo/calibration/calibration.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// The study as TOML, with the calibrated variables, their correlations and the model's error in place of its guesses.
/// Its paths are absolute, so that it can be read from any folder.
[[nodiscard]] std::string write_calibrated(const Study& study, const calibration::Calibration& calibration);

}  // namespace rbmo::study
