#include "sampling/chains.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "sampling/vectors.hpp"

namespace rbmo::sampling {
namespace {

constexpr std::size_t chain_length = 10;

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

// The next level's bound: the lowest tenth, or what lies below a plateau that holds more than nine tenths.
std::optional<double> next_threshold(std::vector<double> values) {
  std::ranges::sort(values);
  const auto plateau = std::ranges::lower_bound(values, values.back());
  if (plateau == values.begin()) return std::nullopt;
  return std::min(values[(values.size() - 1) / chain_length], *(plateau - 1));
}

LimitState with_stand_in(LimitState state, double stand_in) {
  state.g = [g = std::move(state.g), stand_in](std::span<const double> u) {
    try {
      return g(u);
    } catch (const ModelError&) {
      if (std::ranges::all_of(u, [](double x) { return std::abs(x) <= 6; })) throw;
      return stand_in;
    }
  };
  return state;
}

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

LimitState forgiving_far_out(LimitState state) { return with_stand_in(std::move(state), infinity); }

LimitState failing_far_out(LimitState state) { return with_stand_in(std::move(state), -infinity); }

Cloud Chains::grow(const Cloud& seeds, double threshold, std::size_t count, const Point& guide, RandomStream random) {
  std::vector<std::size_t> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t i = 1; i < order.size(); ++i) std::swap(order[i], order[random.below(i + 1)]);
  const std::size_t chains = std::clamp<std::size_t>(count / chain_length, 1, seeds.size());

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

Descent descend(const LimitState& state, const DescentOptions& options, RandomStream random) {
  const std::size_t count = options.samples_per_level;
  Descent descent;
  for (std::size_t i = 0; i < count; ++i) descent.last.points.push_back(random.normals(state.dimension));
  descent.last.values = evaluate(state, descent.last.points);
  const auto share_below = [&](double threshold) {
    return static_cast<double>(std::ranges::count_if(descent.last.values, [&](double g) { return g <= threshold; })) /
           static_cast<double>(count);
  };
  // The two halves never share an ancestor, so each can guide the other's chains.
  const std::array<std::size_t, 2> sizes{count / 2, count - count / 2};
  std::array<Chains, 2> chains{Chains(state), Chains(state)};
  while (descent.reached > options.least_probability) {
    const std::optional<double> threshold = next_threshold(descent.last.values);
    if (!threshold || *threshold <= 0 || descent.levels >= 100) break;
    descent.cut_short = (descent.levels + 1) * count > options.max_runs;
    if (descent.cut_short) break;
    descent.reached *= share_below(*threshold);
    std::array<Cloud, 2> seeds;
    for (std::size_t i = 0; i < count; ++i) {
      if (descent.last.values[i] <= *threshold)
        seeds[i >= sizes[0]].add(descent.last.points[i], descent.last.values[i]);
    }
    descent.last = {};
    for (const std::size_t half : {0, 1}) {
      const Cloud &own = seeds[half], &other = seeds[1 - half];
      const Point guide = own.size() > 0 && other.size() > 0 ? centroid(other.points) : Point(state.dimension);
      Cloud grown = chains[half].grow(own.size() > 0 ? own : other, *threshold, sizes[half], guide,
                                      random.child(descent.levels).child(half));
      for (std::size_t i = 0; i < grown.size(); ++i) descent.last.add(std::move(grown.points[i]), grown.values[i]);
    }
    ++descent.levels;
  }
  descent.pof = descent.reached * share_below(0);
  return descent;
}

}  // namespace rbmo::sampling
