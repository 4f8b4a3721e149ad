#pragma once

#include <cstddef>
#include <vector>

#include "rbmo/inference/options.hpp"
#include "rbmo/inference/tempering.hpp"

namespace rbmo::inference {

/// How well Markov chains have mixed.
struct MixingDiagnostics {
  double r_hat = 1;  // Gelman and Rubin's potential scale reduction, with each chain split in two.
  double effective_size = 0;
};

/// `chains` are series of equal length, of at least four values.
[[nodiscard]] MixingDiagnostics mixing_of(const std::vector<std::vector<double>>& chains);

struct ChainSummary {
  MixingDiagnostics mixing;           // In the worst of the coordinates and the log likelihood.
  std::size_t chains = 0, steps = 0;  // Of the run that gave the draws; earlier ones were warm-up.
  double acceptance = 0;
  bool converged = false;
};

struct McmcResult : ChainSummary {
  WeightedDraws draws;
  TransportMap transport;  // Fitted to the draws.
};

/// Runs parallel chains, which start from particles spread over the population. Until R-hat is below 1.01 and a tenth
/// of the draws are effective, a run is taken as warm-up: the transport map is fitted to it, and the next run is twice
/// as long.
[[nodiscard]] McmcResult run_chains(const TargetDensity& target, const ParticlePopulation& population,
                                    const McmcOptions& options, RandomStream random);

}  // namespace rbmo::inference
