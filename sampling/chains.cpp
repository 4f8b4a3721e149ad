#include "sampling/chains.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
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
// It is 0 if g is flat.
double next_threshold(std::vector<double> values, const std::vector<double>& more) {
  values.insert(values.end(), more.begin(), more.end());
  std::ranges::sort(values);
  const auto plateau = std::ranges::lower_bound(values, values.back());
  if (plateau == values.begin()) return 0;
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
  // The two halves never share an ancestor, so each can guide the other's chains.
  struct Half {
    Chains chains;
    Cloud cloud;
    double probability = 0.5;  // Its part of the probability of the level.
  };
  const std::size_t count = options.samples_per_level / 2;
  std::array<Half, 2> halves{Half{Chains(state)}, Half{Chains(state)}};
  for (Half& half : halves) {
    for (std::size_t i = 0; i < count; ++i) half.cloud.points.push_back(random.normals(state.dimension));
    half.cloud.values = evaluate(state, half.cloud.points);
  }
  const auto keep_below = [&](const Half& half, double threshold) {
    Cloud kept = half.cloud.below(threshold);
    const double share = static_cast<double>(kept.size()) / static_cast<double>(count);
    return std::pair{std::move(kept), half.probability * share};
  };

  Descent descent;
  for (std::size_t level = 0;; ++level) {
    double threshold = 0;
    if (options.thresholds) {
      if (level < options.thresholds->size()) threshold = (*options.thresholds)[level];
    } else if (level < 100 && halves[0].probability + halves[1].probability > options.least_probability) {
      threshold = next_threshold(halves[0].cloud.values, halves[1].cloud.values);
    }
    descent.cut_short = threshold > 0 && (level + 2) * 2 * count > options.max_runs;
    if (threshold <= 0 || descent.cut_short) break;
    const std::array kept{keep_below(halves[0], threshold), keep_below(halves[1], threshold)};
    if (kept[0].second + kept[1].second == 0) break;
    descent.thresholds.push_back(threshold);
    for (const std::size_t side : {0, 1}) {
      const auto& [own, own_probability] = kept[side];
      const auto& [other, other_probability] = kept[1 - side];
      const bool both = own.size() > 0 && other.size() > 0;  // If not, the half that is left splits in two.
      halves[side].probability = both ? own_probability : (own_probability + other_probability) / 2;
      halves[side].cloud = halves[side].chains.grow(own.size() > 0 ? own : other, threshold, count,
                                                    both ? centroid(other.points) : Point(state.dimension),
                                                    random.child(level).child(side));
    }
  }
  for (Half& half : halves) {
    descent.pof += keep_below(half, 0).second;
    for (std::size_t i = 0; i < count; ++i) descent.last.add(std::move(half.cloud.points[i]), half.cloud.values[i]);
  }
  return descent;
}

}  // namespace rbmo::sampling
