#pragma once

#include "sampling/limit_state.hpp"

namespace rbmo::inference {

struct FirstOrderBounds {
  double centre, low, high;
};

/// The inverse first-order reliability method (FORM): the value of f at the origin, and its least and its greatest on
/// the sphere of radius beta. To first order, f of standard normals passes each with probability normal_cdf(-beta).
/// Both bounds are NaN where f is not finite at the origin.
[[nodiscard]] FirstOrderBounds inverse_form(const sampling::LimitState& f, double beta);

}  // namespace rbmo::inference
