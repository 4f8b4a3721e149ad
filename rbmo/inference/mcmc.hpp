#pragma once

#include "rbmo/inference/options.hpp"
#include "rbmo/inference/tempering.hpp"

namespace rbmo::inference {

/// How well chains have mixed, in the worst of their coordinates.
struct Mixing {
  double r_hat = 1;  // With each chain split in two.
  double effective_size = 0;
};

/// `chains` are series of equal length, of at least four values.
[[nodiscard]] Mixing mixing_of(const Rows& chains);

struct ChainSummary {
  Mixing mixing;
  std::size_t chains = 0, steps = 0;  // Of the run that gave the draws; earlier ones were warm-up.
  double acceptance = 0;
  bool converged = false;
};

struct McmcResult : ChainSummary {
  Draws draws;
  Transport transport;  // Fitted to the draws.
};

/// Parallel chains from scattered states of the swarm. Until R-hat is below 1.01 and a tenth of the draws are
/// effective, a run is taken as warm-up: the proposal is fitted to it, and the next run is longer.
[[nodiscard]] McmcResult run_chains(const Target& target, const Particles& swarm, const McmcOptions& options,
                                    RandomStream random);

}  // namespace rbmo::inference
