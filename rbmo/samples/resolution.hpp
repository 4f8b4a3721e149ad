#pragma once

#include <cstddef>

#include "libcore/estimate.hpp"

namespace rbmo::samples {

/// No risk below this is resolved. Where no sample fails, it is the interval's upper end.
inline constexpr double least_risk = 1e-20;

/// An interval that ends far below `least_risk` rests on too few failures to be trusted, and becomes [0, `least_risk`].
[[nodiscard]] inline Estimate within_resolution(const Estimate& risk) {
  constexpr double unresolved_share = 0.01;
  return risk.high < unresolved_share * least_risk ? Estimate{risk.value, 0, least_risk} : risk;
}

/// The least count of samples for a step that takes `usual` at ±5% or tighter. A looser accuracy takes down to a
/// quarter.
[[nodiscard]] std::size_t least_samples(std::size_t usual, const Accuracy& accuracy);

}  // namespace rbmo::samples
