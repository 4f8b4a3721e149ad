#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// The history of the part whose inputs are all at their medians, and why it ends.
[[nodiscard]] Outcome grow(const study::Study& study);

}  // namespace rbmo::jobs
