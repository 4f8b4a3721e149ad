#pragma once

#include <string>
#include <vector>

#include "rbmo/study/study.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::jobs {

/// The study's own g, or for a damage model ln(life / service life), which is infinite for a part that never fails or
/// has failed from the start. It throws `ModelError` for a NaN. The study must outlive it.
[[nodiscard]] sampling::LimitState limit_state_of(const study::Study& study);

/// Each random input's share of the variance of g, linearised where its unit normal is `direction`. With correlations
/// it is the share of the input itself, so that one which g does not use gets none.
[[nodiscard]] std::vector<double> importance_factors(const Joint& inputs, sampling::Point direction);

}  // namespace rbmo::jobs
