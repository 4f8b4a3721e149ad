#pragma once

#include "libcore/monitor.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// Fits the study's model to its test curves, writes the calibrated study, and cross-validates it if that is asked for.
[[nodiscard]] Outcome calibrate(const study::Study& study, Monitor& monitor);

}  // namespace rbmo::jobs
