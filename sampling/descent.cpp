#include "sampling/descent.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

// The next level's bound: the lowest tenth, or what lies below a plateau that holds more than nine tenths.
// It is 0 if g is flat.
double next_threshold(std::vector<double> values, const std::vector<double>& more) {
  values.insert(values.end(), more.begin(), more.end());
  std::ranges::sort(values);
  const auto plateau = std::ranges::lower_bound(values, values.back());
  if (plateau == values.begin()) return 0;
  return std::min(values[(values.size() - 1) / Chains::length], *(plateau - 1));
}

}  // namespace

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
