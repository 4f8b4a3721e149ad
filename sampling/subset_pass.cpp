#include "sampling/subset_pass.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "libcore/vectors.hpp"
#include "sampling/conditional_sampler.hpp"

namespace rbmo::sampling {
namespace {

/// The threshold of the next level: the quantile that leaves one seed for each chain, or the highest value below a
/// plateau that holds all the rest. It is 0 if g is flat.
double next_threshold(std::vector<double> values, const std::vector<double>& more) {
  values.insert(values.end(), more.begin(), more.end());
  std::ranges::sort(values);
  const auto plateau = std::ranges::lower_bound(values, values.back());
  if (plateau == values.begin()) return 0;
  return std::min(values[(values.size() - 1) / ConditionalSampler::chain_length], *(plateau - 1));
}

}  // namespace

SubsetPass subset_pass(const LimitState& state, const SubsetPassOptions& options, RandomStream random) {
  constexpr std::size_t most_levels = 100;  // Ends a pass whose levels hardly shrink, as on a staircase of plateaus.
  // The samples are kept in two halves that share no chain. Each half takes its step direction from the other's seeds,
  // because a direction that depended on its own seeds would bias it.
  struct Half {
    ConditionalSampler sampler;
    EvaluatedPoints samples;
    double probability = 0.5;  // Its part of the probability of the level.
  };
  const std::size_t count = options.samples_per_level / 2;
  std::array<Half, 2> halves{Half{ConditionalSampler(state)}, Half{ConditionalSampler(state)}};
  for (Half& half : halves) {
    for (std::size_t i = 0; i < count; ++i) half.samples.points.push_back(random.normals(state.dimension));
    half.samples.values = evaluate(state, half.samples.points);
  }
  const auto keep_below = [&](const Half& half, double threshold) {
    EvaluatedPoints kept = half.samples.below(threshold);
    const double share = static_cast<double>(kept.size()) / static_cast<double>(count);
    return std::pair{std::move(kept), half.probability * share};
  };

  SubsetPass pass;
  for (std::size_t level = 0;; ++level) {
    double threshold = 0;
    if (options.thresholds) {
      if (level < options.thresholds->size()) threshold = (*options.thresholds)[level];
    } else if (level < most_levels && halves[0].probability + halves[1].probability > options.least_probability) {
      threshold = next_threshold(halves[0].samples.values, halves[1].samples.values);
    }
    pass.out_of_runs = threshold > 0 && (level + 2) * 2 * count > options.max_runs;
    if (threshold <= 0 || pass.out_of_runs) break;
    const std::array kept{keep_below(halves[0], threshold), keep_below(halves[1], threshold)};
    if (kept[0].second + kept[1].second == 0) break;
    pass.thresholds.push_back(threshold);
    for (const std::size_t side : {0, 1}) {
      const auto& [own, own_probability] = kept[side];
      const auto& [other, other_probability] = kept[1 - side];
      const bool both = own.size() > 0 && other.size() > 0;  // If one half has no seeds, both start from the other's.
      halves[side].probability = both ? own_probability : (own_probability + other_probability) / 2;
      halves[side].samples = halves[side].sampler.sample(own.size() > 0 ? own : other, threshold, count,
                                                         both ? centroid(other.points) : Point(state.dimension),
                                                         random.child(level).child(side));
    }
  }
  for (Half& half : halves) {
    pass.pof += keep_below(half, 0).second;
    for (std::size_t i = 0; i < count; ++i) {
      pass.last_level.add(std::move(half.samples.points[i]), half.samples.values[i]);
    }
  }
  return pass;
}

}  // namespace rbmo::sampling
