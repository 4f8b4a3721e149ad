#include "sampling/limit_state.hpp"

#include "libcore/parallel.hpp"

namespace rbmo::sampling {

std::vector<double> evaluate(const LimitState& state, const std::vector<Point>& points) {
  std::vector<double> values(points.size());
  parallel_for(points.size(), [&](std::size_t i) { values[i] = state.g(points[i]); });
  return values;
}

}  // namespace rbmo::sampling
