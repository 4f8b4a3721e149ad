#include "rbmo/analysis/detail/study_limit_state.hpp"

#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/damage/budgeted_model.hpp"

namespace rbmo::analysis {

sampling::LimitState limit_state_of(const Study& study) {
  const Joint& inputs = study.inputs;
  if (study.limit_state) {
    return {inputs.dimension(), [&](std::span<const double> u) {
              const std::vector<double> values = inputs.values(u);
              const double g = (*study.limit_state)(values);
              if (std::isnan(g)) throw ModelError("model.g is NaN\n  at " + list_values(inputs.names(), values));
              return g;
            }};
  }
  const damage::DamageModel& model = study.require_damage_model();
  const maintenance::Service& service = study.require_service();
  if (service.peak_load)
    study.reject("service.peak_load", "is not allowed for by 'rbmo reliability'; use 'rbmo evaluate'");
  sampling::LimitState state{inputs.dimension()};
  std::shared_ptr<const damage::DamageModel> source = study.model;
  if (study.accuracy.max_model_runs && model.traits().runs_program) {  // The solver's second tries count too.
    const auto budgeted = std::make_shared<damage::BudgetedModel>(study.model, *study.accuracy.max_model_runs);
    state.room = [budgeted] { return budgeted->room(); };
    source = budgeted;
  }
  state.g = [&, source](std::span<const double> u) {
    const double life = source->grow(inputs.values(u))->life();
    return life > 0 ? std::log(life / service.life) : -infinity;
  };
  return state;
}

}  // namespace rbmo::analysis
