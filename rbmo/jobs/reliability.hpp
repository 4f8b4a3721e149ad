#pragma once

#include "libcore/context.hpp"
#include "rbmo/jobs/reliability_methods.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// The probability that a limit state fails, or that a part which is never inspected fails within its service life.
/// Throws `TargetError` if the method ends without any figure.
[[nodiscard]] Outcome reliability(const study::Study& study, ReliabilityMethod method, Context& context);

}  // namespace rbmo::jobs
