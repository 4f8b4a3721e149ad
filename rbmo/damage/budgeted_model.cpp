#include "rbmo/damage/budgeted_model.hpp"

#include <mutex>

#include "libcore/parallel.hpp"

namespace rbmo::damage {

BudgetedModel::BudgetedModel(std::shared_ptr<const DamageModel> model, std::size_t limit)
    : DamageModel(model->input_names()),
      model_(std::move(model)),
      budget_(limit, {.runs_made = [this, earlier = model_->runs()] { return model_->runs() - earlier; },
                      .may_retry = model_->traits().runs_program}) {}

std::unique_ptr<Growth> BudgetedModel::run(std::span<const double> inputs) const {
  // Each run of a solver that is under way may yet be tried again, so near the limit they go one at a time.
  std::shared_lock alongside_others(last_runs_guard_, std::defer_lock);
  std::unique_lock alone(last_runs_guard_, std::defer_lock);
  if (traits().runs_program) room() > 2 * thread_count() ? alongside_others.lock() : alone.lock();
  budget_.charge();
  return model_->grow(inputs);
}

}  // namespace rbmo::damage
