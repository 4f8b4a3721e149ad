#pragma once

#include <functional>
#include <memory>
#include <span>

#include "rbmo/samples/problem.hpp"
#include "rbmo/surrogate/history_fit.hpp"

namespace rbmo::surrogate {

/// What is added to each output of a fit, for the part with these inputs.
using OutputShifts = std::function<ByOutput(std::span<const double> inputs)>;

/// The problem with the fit's predictions in place of its model, shifted if `shifts` is not empty.
[[nodiscard]] samples::PlanningProblem with_fitted_model(samples::PlanningProblem problem,
                                                         std::shared_ptr<const HistoryFit> fit,
                                                         OutputShifts shifts = {});

}  // namespace rbmo::surrogate
