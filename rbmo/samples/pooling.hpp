#pragma once

#include "rbmo/samples/population.hpp"

namespace rbmo::samples {

/// As many whole batches as fit in `most` samples, and at least one, with weights that make up for the rest. Each batch
/// is spread evenly over the design.
[[nodiscard]] std::vector<Sample> thinned(const std::vector<Sample>& samples, std::size_t most);
[[nodiscard]] inline SampleSet thinned(const SampleSet& set, std::size_t most) { return {set.design, thinned(set.samples, most)}; }

/// Adds `count` samples of another proposal, and weights old and new alike against the mixture of both (the balance
/// heuristic of multiple importance sampling).
void pool(SampleSet& set, const Population& population, const sampling::Proposal& proposal, std::size_t count,
          RandomStream random);

}  // namespace rbmo::samples
