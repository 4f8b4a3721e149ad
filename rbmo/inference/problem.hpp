#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "libcore/estimate.hpp"
#include "libcore/joint.hpp"
#include "libcore/run_budget.hpp"
#include "rbmo/damage/formula_model.hpp"
#include "rbmo/inference/evidence.hpp"
#include "rbmo/maintenance/service.hpp"

namespace rbmo::inference {

/// The budget that `accuracy.max_model_runs` sets on all the runs of the model, or of a limit state if there is no
/// model.
[[nodiscard]] std::shared_ptr<RunBudget> make_budget(std::shared_ptr<const damage::DamageModel> model,
                                                     const Accuracy& accuracy);

/// A prior, a model and the evidence.
struct UpdatingProblem {
  Joint inputs;
  Definitions definitions;
  std::shared_ptr<const damage::DamageModel> model;
  std::optional<damage::LimitStateFormula> limit_state;  // In place of a damage model.
  std::optional<maintenance::Service> service;
  Accuracy accuracy;
  Evidence evidence;
  std::vector<double> prior_shift;  // Moves the prior's centre in standard normal space; empty leaves it.
  /// It follows from the `model` and the `accuracy` with which the problem is initialised. Copies share it.
  std::shared_ptr<RunBudget> budget = make_budget(model, accuracy);

  /// Whether it says what failure is.
  [[nodiscard]] bool has_risk() const { return limit_state || (model && service); }
  [[nodiscard]] bool has_random_peaks() const {
    return model && service && service->peak_load && !service->peak_load->is_constant();
  }
  /// Whether each run starts an external solver.
  [[nodiscard]] bool runs_program() const { return model && model->traits().runs_program; }

  [[nodiscard]] std::size_t model_runs() const { return model ? model->runs() : budget->spent(); }
  [[nodiscard]] std::size_t runs_left() const { return budget->left(); }
  /// What one stage of the work may spend: a quarter of what is left, since up to three more stages follow it.
  [[nodiscard]] std::size_t runs_for_a_stage() const { return runs_left() / 4; }
  /// One model run. Throws `BudgetSpent` if there is no room for it.
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(std::span<const double> values) const;
  /// The values of the inputs. Elements that u lacks are 0.
  [[nodiscard]] std::vector<double> values(std::span<const double> u) const;
};

}  // namespace rbmo::inference
