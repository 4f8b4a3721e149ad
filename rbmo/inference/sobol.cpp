#include "rbmo/inference/sobol.hpp"

#include <cmath>
#include <cstdint>

#include "sampling/sobol.hpp"

namespace rbmo::inference {

std::vector<std::vector<double>> sobol_points(std::size_t count, std::size_t dimension, RandomStream random) {
  const sampling::SobolSequence sequence(dimension);
  std::vector<std::uint64_t> shifts(dimension);
  for (std::uint64_t& shift : shifts) shift = random.below(std::size_t{1} << 32);
  std::vector<std::vector<double>> points(count, std::vector<double>(dimension));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < dimension; ++k)
      points[i][k] = std::ldexp(static_cast<double>(sequence.digits(i, k) ^ shifts[k]) + 0.5, -32);
  }
  return points;
}

}  // namespace rbmo::inference
