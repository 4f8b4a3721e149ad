#pragma once

#include <optional>
#include <span>

#include "rbmo/samples/survival.hpp"

namespace rbmo::inference {

/// The chance that an inspection reports a crack, rightly or not. A false call has no size, so it is no explanation of
/// a find that was measured. The chance of a clear result has the factor 1 - false_call, which is the same for all
/// parts and is left out of every likelihood.
[[nodiscard]] inline double reported(double pod, double false_call) { return pod + false_call * (1 - pod); }

/// The survival of a part up to this age, which may lie beyond the service life, under the service's peak loads.
[[nodiscard]] inline samples::Survival survival_until(const damage::Growth& growth, std::span<const double> inputs,
                                                      const std::optional<maintenance::Service>& service, double age) {
  if (!service || !service->peak_load || age <= 0) return samples::Survival(growth.life());
  maintenance::Service until = *service;
  until.life = age;
  return samples::survival_of(growth, inputs, until);
}

}  // namespace rbmo::inference
