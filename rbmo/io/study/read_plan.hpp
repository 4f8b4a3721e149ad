#pragma once

#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// Reads `[plan]`, for a study that has its service, methods and repairs already.
[[nodiscard]] planning::PlanOptions read_plan(const Node& node, const Study& study);

}  // namespace rbmo::study
