#pragma once

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// Stage 1 for the original part and for every repair of the study.
[[nodiscard]] Outcome sample(const study::Study& study, bool fresh, Context& context);

}  // namespace rbmo::jobs
