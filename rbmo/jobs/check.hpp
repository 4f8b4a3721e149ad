#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// What was understood of a study. It runs the model once, at the medians, unless that would start a program.
[[nodiscard]] Outcome check(const study::Study& study);

}  // namespace rbmo::jobs
