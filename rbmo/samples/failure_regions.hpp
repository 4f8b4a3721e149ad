#pragma once

#include <vector>

#include "rbmo/samples/population.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::samples {

/// Failure without inspection, as a limit state. It refers to the population, which must outlive it.
[[nodiscard]] sampling::LimitState limit_state_of(const Population& population);

/// A search for the population's failure regions that takes few samples. It is empty if nothing is random.
[[nodiscard]] sampling::PilotResult short_pilot(const Population& population, RandomStream random);

/// A proposal's components: strata along each branch, with a larger share for a likelier one.
[[nodiscard]] std::vector<sampling::Component> stratify_branches(const std::vector<sampling::Branch>& branches);

}  // namespace rbmo::samples
