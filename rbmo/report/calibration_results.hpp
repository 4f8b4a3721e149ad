#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/read_calibration.hpp"

namespace rbmo::report {

// Each adds its part to the results, the summary and the files. `names` are those of the study's inputs.

void add_variables(Outcome& outcome, const calibration::Calibration& calibration,
                   const std::vector<std::string>& names);
void add_specimens(Outcome& outcome, const calibration::Calibration& calibration,
                   const std::vector<calibration::TestCurve>& curves, const std::vector<std::string>& names);
void add_validation(Outcome& outcome, const calibration::CrossValidation& result,
                    const study::CalibrationSettings& settings);

}  // namespace rbmo::report
