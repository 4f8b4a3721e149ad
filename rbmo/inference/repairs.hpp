#pragma once

#include "rbmo/inference/problem.hpp"

namespace rbmo::inference {

/// The inputs of a part that had `before` and then got this repair, which must not be the ideal one. What the repair
/// keeps has its value still, and so the distribution that it had before, which an earlier repair may have set.
[[nodiscard]] Joint inputs_after_repair(const Joint& before, const maintenance::Repair& repair);

/// From the problem of a new part, that of the part which the repairs among its observations have left in service.
[[nodiscard]] UpdatingProblem with_repairs(UpdatingProblem problem);

/// The problem of a new part again, without the observations if they hold a repair.
[[nodiscard]] UpdatingProblem of_new_part(UpdatingProblem problem);

}  // namespace rbmo::inference
