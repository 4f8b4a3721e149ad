#pragma once

#include <memory>
#include <shared_mutex>

#include "libcore/run_budget.hpp"
#include "rbmo/damage/model.hpp"

namespace rbmo::damage {

/// The true model, with a limit on its further runs. Past the limit it throws `BudgetSpent`.
/// A solver's saved run counts like a new one, so that a command does the same whatever has been saved.
class BudgetedModel : public DamageModel {
 public:
  BudgetedModel(std::shared_ptr<const DamageModel> model, std::size_t limit);

  [[nodiscard]] std::size_t runs() const override { return model_->runs(); }
  [[nodiscard]] ModelTraits traits() const override { return model_->traits(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return model_->warnings(); }

  [[nodiscard]] std::size_t left() const { return budget_.left(); }
  /// How many runs may start now and stay within the limit, even if the solver must be tried again for each.
  [[nodiscard]] std::size_t room() const { return budget_.room(); }

 private:
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;

  std::shared_ptr<const DamageModel> model_;
  mutable RunBudget budget_;
  mutable std::shared_mutex last_runs_guard_;
};

}  // namespace rbmo::damage
