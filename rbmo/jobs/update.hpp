#pragma once

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// The posterior of the study's inputs given its evidence, with the risk before and after, and bounds on size and life.
[[nodiscard]] Outcome update(const study::Study& study, Context& context);

}  // namespace rbmo::jobs
