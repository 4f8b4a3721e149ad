#pragma once

#include <memory>
#include <string>

#include "rbmo/damage/model.hpp"
#include "rbmo/damage/size_curve.hpp"

namespace rbmo::damage {

/// What is wrong with a history that stops too soon, in words that continue "the solver ..."; empty for a whole one.
[[nodiscard]] std::string shortcoming(const SizeCurve& history, double critical_size, double service_life);

/// The part whose whole history the user's own code has given.
[[nodiscard]] std::unique_ptr<Growth> growth_along(SizeCurve history, double critical_size);

}  // namespace rbmo::damage
