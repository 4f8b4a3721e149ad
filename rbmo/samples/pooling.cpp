#include "rbmo/samples/pooling.hpp"

#include <algorithm>
#include <iterator>

#include "libcore/parallel.hpp"
#include "sampling/asis.hpp"

namespace rbmo::samples {

std::vector<const Sample*> subsample(const SampleSet& set, std::size_t most) {
  using sampling::batch_count;
  const std::size_t count = set.samples.size();
  const std::size_t batches = count <= most ? batch_count : std::max<std::size_t>(most * batch_count / count, 1);
  std::vector<const Sample*> kept;
  for (std::size_t i = 0; i < count; ++i) {
    if (i % batch_count < batches) kept.push_back(&set.samples[i]);
  }
  return kept;
}

SampleSet thinned(const SampleSet& set, std::size_t most) {
  const std::vector<const Sample*> kept = subsample(set, most);
  SampleSet thin{set.design, std::vector<Sample>(kept.size())};
  const double factor = static_cast<double>(set.samples.size()) / static_cast<double>(kept.size());
  parallel_for(kept.size(), [&](std::size_t i) { (thin.samples[i] = *kept[i]).weight *= factor; });
  return thin;
}

void pool(SampleSet& set, const Population& population, const sampling::Proposal& proposal, std::size_t count,
          RandomStream random) {
  if (population.dimension() == 0) return;
  const std::size_t predecessors = std::max<std::size_t>(set.samples.front().predecessors.size(), 1),
                    old = set.samples.size();
  SampleSet more = population.draw_set(proposal, count, predecessors - 1, random);
  std::ranges::move(more.samples, std::back_inserter(set.samples));
  parallel_for(set.samples.size(), [&](std::size_t i) {
    Sample& sample = set.samples[i];
    const double other = i < old ? static_cast<double>(count) * proposal.density_ratio(sample.u)
                                 : static_cast<double>(old) * set.design.density_ratio(sample.u);
    if (sample.weight > 0) sample.weight = sample.factor / (sample.factor / sample.weight + other);
  });
  set.design = set.design.mixed_with(proposal, static_cast<double>(count) / static_cast<double>(set.samples.size()));
}

}  // namespace rbmo::samples
