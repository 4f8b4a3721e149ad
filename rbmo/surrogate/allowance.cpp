#include "rbmo/surrogate/allowance.hpp"

#include <algorithm>

#include "sampling/budget.hpp"

namespace rbmo::surrogate {

Allowance::Allowance(std::shared_ptr<const DamageModel> model, std::size_t limit)
    : DamageModel(model->input_names()), model_(std::move(model)), limit_(limit), earlier_runs_(model_->runs()) {}

std::size_t Allowance::left() const {
  return limit_ - std::min(limit_, std::max(asked_.load(), model_->runs() - earlier_runs_));
}

std::unique_ptr<damage::Growth> Allowance::run(std::span<const double> inputs) const {
  if (left() == 0 || asked_++ >= limit_) throw sampling::BudgetSpent();
  return model_->grow(inputs);
}

}  // namespace rbmo::surrogate
