#pragma once

#include <optional>
#include <string>

#include "libcore/context.hpp"
#include "rbmo/risk/metrics.hpp"

namespace rbmo::risk {

/// Something for the original part and, unless the repair is ideal, for the repaired ones.
template <class Item>
struct ByPopulation {
  Item original;
  std::optional<Item> repairs;
};

[[nodiscard]] ByPopulation<sampling::Proposal> designs_of(const ByPopulation<samples::SampleSet>& sets);

struct VerificationOptions {
  Accuracy accuracy;
  bool pof_only = false;  // Refine the probability of failure alone.
};

/// The probability of failure after a round of sampling.
struct Round {
  std::size_t samples;
  Estimate pof;
};

struct Verification {
  RiskMetrics metrics;
  ByPopulation<sampling::Proposal> proposals;  // Where the plan's failures lie.
  std::size_t samples = 0;
  std::string shortfall;  // The figures that missed the accuracy, with what they reached.
  std::vector<Round> rounds;
};

/// A model that only stands in for the true one. `verify` leaves the work to it, since it knows its own error.
class StandIn : public damage::DamageModel {
 public:
  using DamageModel::DamageModel;
  [[nodiscard]] virtual Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                            const ByPopulation<sampling::Proposal>& starts,
                                            const VerificationOptions& options, RandomStream random,
                                            Context& context) const = 0;
};

[[nodiscard]] bool has_stand_in(const samples::PlanningProblem& problem);

/// The plan's figures from fresh samples, aimed at its own failures and added until each figure has the accuracy.
/// `starts` must cover the whole space and reach the early failures, as the designs of stage 1 do.
[[nodiscard]] Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                  const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                                  RandomStream random, Context& context);

/// The plan's figures from samples at hand. If the plan was searched for on them, its risk is too low.
/// Linked samples with too few predecessors for the plan are drawn again from their design.
[[nodiscard]] RiskMetrics metrics_from_samples(const samples::PlanningProblem& problem,
                                               const maintenance::Schedule& plan,
                                               const ByPopulation<samples::SampleSet>& sets, double confidence,
                                               RandomStream random);

}  // namespace rbmo::risk
