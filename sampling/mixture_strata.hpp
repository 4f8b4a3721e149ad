#pragma once

#include <vector>

#include "libcore/joint.hpp"
#include "sampling/proposal.hpp"

namespace rbmo::sampling {

/// For each input that is a mixture, strata that give each of its parts an equal share of the samples, however rare
/// the part is. There are none if no input is a mixture.
[[nodiscard]] std::vector<Component> mixture_strata(const Joint& inputs);

/// The proposal, with a quarter of its samples given to these components if there are any. They come first.
[[nodiscard]] Proposal with_strata(const Proposal& proposal, const std::vector<Component>& strata);

}  // namespace rbmo::sampling
