#pragma once

#include "rbmo/samples/population.hpp"

namespace rbmo::samples {

/// A subsample: as many whole batches as fit in `most` samples, and at least one. Each batch is spread evenly over the
/// design.
[[nodiscard]] std::vector<const Sample*> subsample(const SampleSet& set, std::size_t most);
/// A copy of that subsample, with weights that make up for the rest.
[[nodiscard]] SampleSet thinned(const SampleSet& set, std::size_t most);

/// Adds `count` samples of another proposal, and weights old and new alike against the mixture of both (the balance
/// heuristic of multiple importance sampling).
void pool(SampleSet& set, const Population& population, const sampling::Proposal& proposal, std::size_t count,
          RandomStream random);

}  // namespace rbmo::samples
