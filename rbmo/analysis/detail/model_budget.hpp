#pragma once

// How the planning analyses keep to `accuracy.max_model_runs`.

#include <functional>
#include <memory>
#include <optional>

#include "rbmo/analysis/samples.hpp"
#include "rbmo/surrogate/adaptive_surrogate.hpp"

namespace rbmo::analysis {

/// Null without a budget.
using SharedSurrogate = std::shared_ptr<surrogate::AdaptiveSurrogate>;

/// Does the work. If the budget is ample, it is first tried on the true model, in a copy of the study that has no
/// budget and whose model stops at the limit. Only if that is reached is it done again, with the runs that are left.
void within_budget(const Study& study, Context& context, const std::function<void(const Study&)>& work);

/// Under a budget, a surrogate of the study's model. It runs nothing yet.
/// Throws `TargetError` if the runs that are left are too few for any surrogate.
[[nodiscard]] SharedSurrogate surrogate_for(const Study& study);

/// None unless there is a surrogate that was trained.
[[nodiscard]] std::optional<SurrogateSummary> surrogate_summary(const SharedSurrogate& surrogate);

}  // namespace rbmo::analysis
