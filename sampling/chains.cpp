#include "sampling/chains.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

struct Move {
  Point axis;
  double along = 0;
  double across = 0;

  [[nodiscard]] Point from(const Point& point, RandomStream& random) const {
    const double keep_along = std::sqrt(1 - along * along), keep_across = std::sqrt(1 - across * across);
    Point noise = random.normals(point.size());
    const double correction = (keep_along - keep_across) * dot(axis, point) + (along - across) * dot(axis, noise);
    return moved(moved(scaled(std::move(noise), across), keep_across, point), correction, axis);
  }
};

}  // namespace

void Cloud::add(Point point, double value) {
  points.push_back(std::move(point));
  values.push_back(value);
}

Cloud Cloud::below(double threshold) const {
  Cloud kept;
  for (std::size_t i = 0; i < size(); ++i) {
    if (values[i] <= threshold) kept.add(points[i], values[i]);
  }
  return kept;
}

Cloud Chains::grow(const Cloud& seeds, double threshold, std::size_t count, const Point& guide, RandomStream random) {
  std::vector<std::size_t> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t i = 1; i < order.size(); ++i) std::swap(order[i], order[random.below(i + 1)]);
  const std::size_t chains = std::clamp<std::size_t>(count / length, 1, seeds.size());

  Cloud cloud{std::vector<Point>(count), std::vector<double>(count)};
  std::vector<double> accepted(chains);
  const auto start_of = [&](std::size_t chain) { return chain * count / chains; };
  // The step is tuned between groups of chains, so that each chain keeps one kernel.
  const std::size_t group = (chains + 4) / 5;
  for (std::size_t first = 0; first < chains; first += group) {
    const std::size_t end = std::min(chains, first + group);
    const Move move{unit(guide), std::min(step_, 1.3 / std::max(1.3, norm(guide))), step_};
    parallel_for(end - first, [&](std::size_t offset) {
      const std::size_t chain = first + offset;
      RandomStream stream = random.child(chain);
      Point point = seeds.points[order[chain]];
      double value = seeds.values[order[chain]];
      for (std::size_t i = start_of(chain); i < start_of(chain + 1); ++i) {
        Point candidate = move.from(point, stream);
        if (const double found = state_.g(candidate); found <= threshold) {
          point = std::move(candidate);
          value = found;
          ++accepted[chain];
        }
        cloud.points[i] = point;
        cloud.values[i] = value;
      }
    });
    const double rate = std::accumulate(&accepted[first], &accepted[first] + (end - first), 0.0) /
                        static_cast<double>(start_of(end) - start_of(first));
    step_ = std::clamp(step_ * std::exp(1.5 * (rate - 0.35)), 1e-6, 1.0);
  }
  return cloud;
}

}  // namespace rbmo::sampling
