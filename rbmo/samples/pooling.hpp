#pragma once

#include "rbmo/samples/population.hpp"

namespace rbmo::samples {

/// A systematic subsample of at most `most` samples, with weights that make up for the rest. Samples are in the order
/// of their strata, so it keeps the stratification.
[[nodiscard]] SampleSet thinned(const SampleSet& set, std::size_t most);

/// Adds `count` samples of another proposal, and weights old and new alike against the mixture of both (the balance
/// heuristic of multiple importance sampling).
void pool(SampleSet& set, const Population& population, const sampling::Proposal& proposal, std::size_t count,
          RandomStream random);

}  // namespace rbmo::samples
