#pragma once

#include "rbmo/study/study.hpp"
#include "rbmo/updating/cross_validation.hpp"

namespace rbmo::study {

/// `[calibration]`
struct CalibrationSettings {
  std::vector<updating::TestCurve> curves;
  updating::CalibrationOptions fit;
  bool cross_validate = false;
  updating::CrossValidationOptions validation;
};

/// It reads the curves, and runs no model.
[[nodiscard]] CalibrationSettings read_calibration(const Study& study);

}  // namespace rbmo::study
