#pragma once

#include <vector>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::kriging {

/// A Latin hypercube in the cube from -reach to reach.
[[nodiscard]] std::vector<sampling::Point> latin_hypercube(std::size_t count, std::size_t dimension, double reach,
                                                           RandomStream random);

}  // namespace rbmo::kriging
