#pragma once

#include <string>

#include "rbmo/analysis/calibrate.hpp"

namespace rbmo::io {

/// The result's study as TOML, with the calibrated variables, their correlations and the model's error in place of its
/// guesses. Its paths are absolute, so that it can be read from any folder.
/// Throws `InputError` for a study that was built in code, and so has no text.
[[nodiscard]] std::string calibrated_study(const CalibrateResult& result);

}  // namespace rbmo::io
