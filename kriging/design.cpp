#include "kriging/design.hpp"

#include <utility>

namespace rbmo::kriging {

std::vector<sampling::Point> latin_hypercube(std::size_t count, std::size_t dimension, double reach,
                                             RandomStream random) {
  std::vector<sampling::Point> points(count, sampling::Point(dimension));
  for (std::size_t k = 0; k < dimension; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      points[i][k] = reach * (2 * (static_cast<double>(i) + random.uniform()) / static_cast<double>(count) - 1);
      std::swap(points[i][k], points[random.below(i + 1)][k]);
    }
  }
  return points;
}

}  // namespace rbmo::kriging
