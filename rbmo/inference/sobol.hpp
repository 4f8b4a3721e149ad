#pragma once

#include "libcore/random.hpp"
#include "libcore/small_matrix.hpp"

namespace rbmo::inference {

/// The first points of Sobol's sequence in the open unit cube, with a random digital shift. Each aligned block of 2^k
/// points fills the cube evenly by itself.
[[nodiscard]] Rows sobol_points(std::size_t count, std::size_t dimension, RandomStream random);

}  // namespace rbmo::inference
