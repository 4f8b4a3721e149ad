#pragma once

#include <cmath>

#include "rbmo/inference/target.hpp"

namespace rbmo::inference {

/// Whether a point of standard normal space lies where the prior has next to no mass: below 1e-9 in all.
/// Only evidence that the model cannot explain leads there.
[[nodiscard]] inline bool is_far_out(View u) { return norm(u) > 6.5 + std::sqrt(static_cast<double>(u.size())); }

}  // namespace rbmo::inference
