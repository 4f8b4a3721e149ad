#pragma once

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// Fits the study's model to its test curves, writes the calibrated study, and cross-validates it if that is asked for.
[[nodiscard]] Outcome calibrate(const study::Study& study, Context& context);

}  // namespace rbmo::jobs
