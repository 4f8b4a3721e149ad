#include "rbmo/inference/problem.hpp"

#include <fmt/format.h>

#include <utility>

#include "libcore/vectors.hpp"

namespace rbmo::inference {

std::shared_ptr<RunBudget> make_budget(std::shared_ptr<const damage::DamageModel> model, const Accuracy& accuracy) {
  const std::size_t limit = accuracy.max_model_runs.value_or(unlimited);
  RunBudgetOptions options{.message = fmt::format("the run budget is spent: accuracy.max_model_runs is {}. Raise it; "
                                                  "the method 'laplace' takes the fewest runs.",
                                                  limit)};
  if (model) options.runs_made = [model = std::move(model)] { return model->runs(); };
  return std::make_shared<RunBudget>(limit, std::move(options));
}

std::unique_ptr<damage::Growth> UpdatingProblem::grow(std::span<const double> values) const {
  if (budget->limit() != unlimited) budget->require(1);  // The model counts its own runs.
  return model->grow(values);
}

std::size_t UpdatingProblem::dimension() const {
  std::size_t count = inputs.dimension();
  for (const EarlierPart& part : earlier_parts) count += part.redraw.dimension();
  return count;
}

std::vector<double> UpdatingProblem::scores(std::span<const double> u) const {
  if (u.size() == inputs.dimension() && prior_shift.empty()) return inputs.scores(u);
  std::vector<double> shifted = prior_shift;
  shifted.resize(inputs.dimension());
  add_scaled(shifted, 1, u);
  return inputs.scores(shifted);
}

}  // namespace rbmo::inference
