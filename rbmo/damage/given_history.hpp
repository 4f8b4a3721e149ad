#pragma once

#include <memory>
#include <string>

#include "rbmo/damage/model.hpp"
#include "rbmo/damage/size_curve.hpp"

namespace rbmo::damage {

/// Empty if the history reaches the critical size or the end of service. Otherwise it continues "the solver ...".
[[nodiscard]] std::string why_incomplete(const SizeCurve& history, double critical_size, double service_life);

/// The part whose whole history the user's own code has given.
[[nodiscard]] std::unique_ptr<Growth> growth_along(SizeCurve history, double critical_size);

}  // namespace rbmo::damage
