#pragma once

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// Replays the study's measurements in the order of time, and gives the remaining life after each.
[[nodiscard]] Outcome prognose(const study::Study& study, Context& context);

}  // namespace rbmo::jobs
