#pragma once

#include <atomic>
#include <memory>
#include <shared_mutex>

#include "rbmo/damage/model.hpp"

namespace rbmo::damage {

/// The true model, with a limit on its further runs. Past the limit it throws `sampling::BudgetSpent`.
/// A solver's saved run counts like a new one, so that a command does the same whatever has been saved.
class BudgetedModel : public DamageModel {
 public:
  BudgetedModel(std::shared_ptr<const DamageModel> model, std::size_t limit);

  [[nodiscard]] std::size_t runs() const override { return model_->runs(); }
  [[nodiscard]] ModelTraits traits() const override { return model_->traits(); }
  [[nodiscard]] std::vector<std::string> warnings() const override { return model_->warnings(); }

  [[nodiscard]] std::size_t left() const;
  /// How many runs may start now and stay within the limit, even if the solver must be tried again for each.
  [[nodiscard]] std::size_t room() const { return traits().runs_program ? left() / 2 : left(); }

 private:
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;

  std::shared_ptr<const DamageModel> model_;
  std::size_t limit_, earlier_runs_;
  mutable std::atomic<std::size_t> asked_ = 0;
  mutable std::shared_mutex last_runs_guard_;
};

}  // namespace rbmo::damage
