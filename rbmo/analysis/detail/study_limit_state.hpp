#pragma once

#include "rbmo/analysis/study.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::analysis {

/// The study's own g, or for a damage model ln(life / service life), which is infinite for a part that never fails or
/// has failed from the start. It throws `ModelError` for a NaN. The study must outlive it.
[[nodiscard]] sampling::LimitState limit_state_of(const Study& study);

}  // namespace rbmo::analysis
