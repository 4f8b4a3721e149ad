#pragma once

#include <string>

#include "libcore/context.hpp"
#include "rbmo/risk/metrics.hpp"

namespace rbmo::risk {

[[nodiscard]] ByPopulation<sampling::Proposal> designs_of(const ByPopulation<samples::SampleSet>& sets);

struct VerificationOptions {
  Accuracy accuracy;
  bool pof_only = false;  // Refine the probability of failure alone.
  /// Samples of the starts on the problem's own model, or null. They only shape the proposals, and are not counted.
  const ByPopulation<samples::SampleSet>* stored = nullptr;
};

/// The probability of failure after a round of sampling.
struct Round {
  std::size_t samples;
  Estimate pof;
};

struct Verification {
  RiskMetrics metrics;
  ByPopulation<sampling::Proposal> proposals;  // Fitted to the plan's failures, on the axes of `PlanPopulation`.
  std::size_t samples = 0;
  std::string shortfall;  // The figures that missed the accuracy, with what they reached.
  std::vector<Round> rounds;
  double stored_error = 0;  // The relative error that the options' stored samples give this plan's risk; 0 if unknown.
};

/// The plan's figures from fresh importance samples of its own failures, added until each figure has the accuracy.
/// `starts` must cover the whole space and reach the early failures, as the designs of stage 1 do.
[[nodiscard]] Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                  const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                                  RandomStream random, Context& context);

/// The relative error that sampling may have beside the posterior's numerical one, but at least half of the allowed.
[[nodiscard]] double sampling_error(const Accuracy& accuracy, double evidence_error);

/// The problem with its posterior refined where this plan's risk comes from, with the numerical error that is left, and
/// with no `check_evidence`. `verify` begins with this; an evaluator that verifies many times calls it once beforehand.
[[nodiscard]] samples::PlanningProblem with_checked_evidence(samples::PlanningProblem problem,
                                                             const maintenance::Schedule& plan,
                                                             const ByPopulation<sampling::Proposal>& starts,
                                                             const Accuracy& accuracy, RandomStream random,
                                                             Context& context);

/// The plan's figures from samples at hand. If the plan was searched for on them, its risk is too low.
/// Where the samples lack what the plan needs, such as an earlier part for each inspection, as many new ones are drawn
/// from the same design.
[[nodiscard]] RiskMetrics metrics_from_samples(const samples::PlanningProblem& problem,
                                               const maintenance::Schedule& plan,
                                               const ByPopulation<const samples::SampleSet*>& sets, double confidence,
                                               RandomStream random);

}  // namespace rbmo::risk
