#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "libcore/estimate.hpp"
#include "libcore/joint.hpp"
#include "rbmo/damage/formula_model.hpp"
#include "rbmo/inference/evidence.hpp"
#include "rbmo/inference/target.hpp"
#include "rbmo/maintenance/service.hpp"

namespace rbmo::inference {

/// A prior, a model and the evidence. Copies share their count of model runs.
struct UpdatingProblem {
  Joint inputs;
  Definitions definitions;
  std::shared_ptr<const damage::DamageModel> model;
  std::optional<damage::LimitStateFormula> limit_state;  // In place of a damage model.
  std::optional<maintenance::Service> service;
  Accuracy accuracy;
  Evidence evidence;
  Point prior_shift;  // Moves the prior's centre in standard normal space; empty leaves it.
  std::shared_ptr<std::atomic<std::size_t>> limit_state_runs = std::make_shared<std::atomic<std::size_t>>(0);

  /// Whether it says what failure is.
  [[nodiscard]] bool has_risk() const { return limit_state || (model && service); }
  [[nodiscard]] bool has_random_peaks() const {
    return model && service && service->peak_load && !service->peak_load->is_constant();
  }

  [[nodiscard]] std::size_t model_runs() const { return model ? model->runs() : limit_state_runs->load(); }
  [[nodiscard]] std::size_t runs_left() const;
  /// One model run. Throws `TargetError` if the budget is spent.
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(View values) const;
  /// Throws `TargetError` if the budget does not allow this many more runs.
  void need_runs(std::size_t count) const;
  /// The values of the inputs. Elements that u lacks are 0.
  [[nodiscard]] std::vector<double> values(View u) const;
};

}  // namespace rbmo::inference
