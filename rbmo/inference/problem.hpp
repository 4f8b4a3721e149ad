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

/// The part at the observed location from one renewal until it was repaired.
struct EarlierPart {
  Joint inputs;
  Redraw redraw;  // Gives its scores from those of the part after it.
  double from = 0, until = 0;
};

/// A prior, a model and the evidence. A point u holds the standard normals of `inputs`, and then those that each of the
/// earlier parts does not share with the part after it.
struct UpdatingProblem {
  Joint inputs;  // Of the part in service.
  Definitions definitions;
  std::shared_ptr<const damage::DamageModel> model;
  std::optional<damage::LimitStateFormula> limit_state;  // In place of a damage model.
  std::optional<maintenance::Service> service;
  Accuracy accuracy;
  Evidence evidence;
  std::vector<double> prior_shift;  // Moves the prior's centre in standard normal space; empty leaves it.
  /// It follows from the `model` and the `accuracy` with which the problem is initialised. Copies share it.
  std::shared_ptr<RunBudget> budget = make_budget(model, accuracy);
  std::vector<EarlierPart> earlier_parts;  // The latest first. `with_repairs` sets them.
  /// Whether the last repair was the ideal one. The part in service then has no inputs, so `inputs` are those of the
  /// part that it replaced.
  bool ends_ideal = false;

  /// Of u.
  [[nodiscard]] std::size_t dimension() const;
  /// When the part that has `inputs` was new.
  [[nodiscard]] double renewed_at() const { return earlier_parts.empty() ? 0 : earlier_parts.front().until; }
  /// Whether it says what failure is.
  [[nodiscard]] bool has_risk() const { return limit_state || (model && service); }
  [[nodiscard]] bool has_random_peaks() const {
    return model && service && service->peak_load && !service->peak_load->is_constant();
  }
  /// Whether each run starts an external solver.
  [[nodiscard]] bool runs_program() const { return model && model->traits().runs_program; }
  [[nodiscard]] bool has_states() const { return model && model->traits().has_states; }

  [[nodiscard]] std::size_t model_runs() const { return model ? model->runs() : budget->spent(); }
  [[nodiscard]] std::size_t runs_left() const { return budget->left(); }
  /// What one stage of the work may spend: a quarter of what is left, since up to three more stages follow it.
  [[nodiscard]] std::size_t runs_for_a_stage() const { return runs_left() / 4; }
  /// One model run. Throws `BudgetSpent` if there is no room for it.
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(std::span<const double> values) const;
  /// The scores of the inputs. Elements that u lacks are 0.
  [[nodiscard]] std::vector<double> scores(std::span<const double> u) const;
  /// Their values.
  [[nodiscard]] std::vector<double> values(std::span<const double> u) const {
    return inputs.values_of_scores(scores(u));
  }
};

}  // namespace rbmo::inference
