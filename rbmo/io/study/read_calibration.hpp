#pragma once

#include "rbmo/calibration/cross_validation.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// `[calibration]`
struct CalibrationSettings {
  std::vector<calibration::TestCurve> curves;
  calibration::CalibrationOptions fit;
  bool cross_validate = false;
  calibration::CrossValidationOptions validation;
};

/// It reads the curves, and runs no model.
[[nodiscard]] CalibrationSettings read_calibration(const Study& study);

}  // namespace rbmo::study
