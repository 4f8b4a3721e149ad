#pragma once

#include "rbmo/risk/simulation.hpp"
#include "rbmo/structure/structure_metrics.hpp"

namespace rbmo::structure {

struct StructureSimulation {
  StructureMetrics metrics;  // Without curves and single-flight risk.
  std::size_t structures = 0;
  bool converged = false;
};

/// Plain Monte Carlo simulation of whole structures, part by part and with a random outcome at each inspection. It is
/// the check on the structure's RPI, and shares none of its rules. `options.parts` counts structures, and `most_parts`
/// parts.
[[nodiscard]] StructureSimulation simulate(const StructureProblem& problem, const StructurePlan& plan,
                                           risk::SimulationOptions options, RandomStream random, Context& context);

}  // namespace rbmo::structure
