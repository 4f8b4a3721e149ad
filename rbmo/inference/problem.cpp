#include "rbmo/inference/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/error.hpp"

namespace rbmo::inference {

std::size_t UpdatingProblem::runs_left() const {
  const std::size_t budget = accuracy.max_model_runs.value_or(static_cast<std::size_t>(-1));
  return budget - std::min(budget, model_runs());
}

void UpdatingProblem::need_runs(std::size_t count) const {
  if (count <= runs_left()) return;
  throw TargetError(
      fmt::format("the run budget is spent: accuracy.max_model_runs is {}. Raise it; the method "
                  "'laplace' takes the fewest runs.",
                  accuracy.max_model_runs.value()));
}

std::unique_ptr<damage::Growth> UpdatingProblem::grow(View values) const {
  if (accuracy.max_model_runs) need_runs(1);
  return model->grow(values);
}

std::vector<double> UpdatingProblem::values(View u) const {
  if (u.size() == inputs.dimension() && prior_shift.empty()) return inputs.values(u);
  Point whole = prior_shift;
  whole.resize(inputs.dimension());
  add_scaled(whole, 1, u);
  return inputs.values(whole);
}

}  // namespace rbmo::inference
