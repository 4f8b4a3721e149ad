#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"

namespace rbmo::inference {

/// The first points of Sobol's sequence in the open unit cube, with a random digital shift. Each aligned block of 2^k
/// points fills the cube evenly by itself.
[[nodiscard]] std::vector<std::vector<double>> sobol_points(std::size_t count, std::size_t dimension,
                                                            RandomStream random);

}  // namespace rbmo::inference
