#include "rbmo/jobs/study_limit_state.hpp"

#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "sampling/vectors.hpp"

namespace rbmo::jobs {

sampling::LimitState limit_state_of(const study::Study& study) {
  const Joint& inputs = study.inputs;
  if (study.limit_state) {
    return {inputs.dimension(), [&](std::span<const double> u) {
              const std::vector<double> values = inputs.values(u);
              const double g = (*study.limit_state)(values);
              if (std::isnan(g)) throw ModelError("model.g is NaN\n  at " + list_values(inputs.names(), values));
              return g;
            }};
  }
  const damage::DamageModel& model = study.need_damage_model();
  const risk::Service& service = study.need_service();
  if (service.peak_load)
    study.root["service"]["peak_load"].fail("is not allowed for by 'rbmo reliability'; use 'rbmo evaluate'");
  return {inputs.dimension(), [&](std::span<const double> u) {
            const double life = model.grow(inputs.values(u))->life();
            return life > 0 ? std::log(life / service.life) : -infinity;
          }};
}

std::vector<double> importance_factors(const Joint& inputs, sampling::Point direction) {
  // The scores are L u, so the slope by the scores solves L' slope = direction, from the last row up.
  const std::vector<std::size_t>& random = inputs.random_inputs();
  for (std::size_t k = random.size(); !inputs.correlations().empty() && k-- > 0;) {
    sampling::Point axis(random.size());
    axis[k] = 1;
    const std::vector<double> column = inputs.scores(axis);
    for (std::size_t j = k + 1; j < random.size(); ++j) direction[k] -= column[random[j]] * direction[j];
    direction[k] /= column[random[k]];
  }
  std::vector<double> factors = sampling::unit(direction);
  for (double& factor : factors) factor *= factor;
  return factors;
}

}  // namespace rbmo::jobs
