#include "sampling/conditional_sampler.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "sampling/pcn.hpp"

namespace rbmo::sampling {

EvaluatedPoints ConditionalSampler::sample(const EvaluatedPoints& seeds, double threshold, std::size_t count,
                                           const Point& centre, RandomStream random) {
  // Chains mix fastest when about a third of their moves are accepted. The least length suits the thinnest regions.
  constexpr StepTuning tuning{.target_acceptance = 0.35, .gain = 1.5, .least_length = 1e-6};
  // The step is tuned between this many groups of chains, so that each chain keeps one transition kernel.
  constexpr std::size_t groups = 5;
  // The normal tail beyond a distance b is about 1 / b deep. A step along the centre is at most this many such depths.
  constexpr double tail_depths = 1.3;

  std::vector<std::size_t> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  for (std::size_t i = 1; i < order.size(); ++i) std::swap(order[i], order[random.below(i + 1)]);
  const std::size_t chains = std::clamp<std::size_t>(count / chain_length, 1, seeds.size());

  EvaluatedPoints states{std::vector<Point>(count), std::vector<double>(count)};
  std::vector<double> accepted(chains);
  const auto start_of = [&](std::size_t chain) { return chain * count / chains; };
  const std::size_t group_size = (chains + groups - 1) / groups;
  for (std::size_t first = 0; first < chains; first += group_size) {
    const std::size_t end = std::min(chains, first + group_size);
    const PcnStep step{.length = step_length_,
                       .axis = unit(centre),
                       .along_axis = std::min(step_length_, tail_depths / std::max(tail_depths, norm(centre)))};
    parallel_for(end - first, [&](std::size_t offset) {
      const std::size_t k = first + offset;
      RandomStream stream = random.child(k);
      PcnChain chain(seeds.points[order[k]]);
      double value = seeds.values[order[k]], proposed = 0;
      const auto is_inside = [&](const Point& point) { return (proposed = state_.g(point)) <= threshold; };
      for (std::size_t i = start_of(k); i < start_of(k + 1); ++i) {
        if (chain.move(step, stream, is_inside)) {
          value = proposed;
          ++accepted[k];
        }
        states.points[i] = chain.point();
        states.values[i] = value;
      }
    });
    const double acceptance = std::accumulate(accepted.data() + first, accepted.data() + end, 0.0) /
                              static_cast<double>(start_of(end) - start_of(first));
    step_length_ = tuned_length(step_length_, acceptance, tuning);
  }
  return states;
}

}  // namespace rbmo::sampling
