#pragma once

#include <string>
#include <vector>

#include "rbmo/risk/verification.hpp"
#include "rbmo/structure/structure_metrics.hpp"
#include "rbmo/structure/structure_sampler.hpp"

namespace rbmo::structure {

struct StructureVerification {
  StructureMetrics metrics;
  std::size_t samples = 0;  // Of parts in service.
  std::string shortfall;    // The figures that missed the accuracy, with what they reached.
  std::vector<risk::Round> rounds;
  std::vector<CommonDraw> draws;  // They follow the posterior, by their weights.
};

/// The plan's figures from fresh samples, which are added until each figure has the accuracy. No sample that has shaped
/// the sampler is counted.
[[nodiscard]] StructureVerification verify(StructureSampler& sampler, const Accuracy& accuracy, RandomStream random,
                                           Context& context);

}  // namespace rbmo::structure
