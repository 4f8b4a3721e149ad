#pragma once

#include <functional>
#include <optional>

#include "libcore/context.hpp"
#include "libcore/random.hpp"
#include "rbmo/maintenance/decision_rule.hpp"
#include "rbmo/risk/metrics.hpp"

namespace rbmo::risk {

struct SimulationOptions {
  Accuracy accuracy;
  std::optional<std::size_t> parts;  // Exactly this many; or else as many as the accuracy needs, up to `most_parts`.
  std::size_t most_parts = 50'000'000;
  /// How many more parts a budget has room for now, where their cost is not known beforehand. It may be empty.
  std::function<std::size_t()> room;
};

struct Simulation {
  RiskMetrics metrics;  // Without curves, shares and single-flight risk.
  std::size_t parts = 0;
  bool converged = false;
};

/// Plain Monte Carlo simulation of each part's history, with a random outcome at each inspection. It is the check on
/// RPI, so it states the rules of maintenance again on purpose, and shares only the inputs, the model and the methods.
[[nodiscard]] Simulation simulate(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                  const SimulationOptions& options, RandomStream random, Context& context);

/// The same for a part that is maintained by a rule. The metrics have no `finds`, and of `work` only the inspections.
[[nodiscard]] Simulation simulate_rule(const samples::PlanningProblem& problem, const maintenance::DecisionRule& rule,
                                       const SimulationOptions& options, RandomStream random, Context& context);

}  // namespace rbmo::risk
