#include "rbmo/damage/budgeted_model.hpp"

#include <algorithm>
#include <mutex>

#include "libcore/parallel.hpp"
#include "libcore/run_budget.hpp"

namespace rbmo::damage {

BudgetedModel::BudgetedModel(std::shared_ptr<const DamageModel> model, std::size_t limit)
    : DamageModel(model->input_names()), model_(std::move(model)), limit_(limit), earlier_runs_(model_->runs()) {}

std::size_t BudgetedModel::left() const {
  return limit_ - std::min(limit_, std::max(asked_.load(), model_->runs() - earlier_runs_));
}

std::unique_ptr<Growth> BudgetedModel::run(std::span<const double> inputs) const {
  // Each run of a solver that is under way may yet be tried again, so near the limit they go one at a time.
  std::shared_lock alongside_others(last_runs_guard_, std::defer_lock);
  std::unique_lock alone(last_runs_guard_, std::defer_lock);
  if (traits().runs_program) room() > 2 * thread_count() ? alongside_others.lock() : alone.lock();
  if (room() == 0 || asked_++ >= limit_) throw BudgetSpent();
  return model_->grow(inputs);
}

}  // namespace rbmo::damage
