#pragma once

#include "rbmo/batch/batch_result.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::batch {

[[nodiscard]] Report describe(const BatchResult& result, const ReportOptions& options);

}  // namespace rbmo::batch
