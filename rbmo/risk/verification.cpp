#include "rbmo/risk/verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/risk/failure_points.hpp"
#include "rbmo/risk/fresh_samples.hpp"
#include "rbmo/risk/tally.hpp"

namespace rbmo::risk {
namespace {

/// A rough estimate only has to show where a plan's risk comes from.
constexpr double rough_error = 0.3;
/// Of the standard error that the accuracy allows a risk, the posterior's numerical error may take this share.
constexpr double evidence_share = 0.5;
/// Each refinement of the posterior can move the risk farther out, but seldom more than twice.
constexpr std::size_t most_refinements = 4;
/// Sampling asks for this share of the error that the posterior leaves, since the two do not add in squares exactly.
constexpr double sampling_share = 0.99;

/// Takes the posterior's numerical error as the problem states it.
Verification verify_with_stated_evidence(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                         const ByPopulation<sampling::Proposal>& starts,
                                         const VerificationOptions& options, RandomStream random, Context& context) {
  // Sampling gets the error that the posterior's leaves, but at least half.
  const double error = options.accuracy.error,
               posterior_error = coverage_factor(options.accuracy.confidence) * problem.evidence_error;
  VerificationOptions sampled = options;
  if (posterior_error > 0) {
    sampled.accuracy.error =
        sampling_share *
        std::sqrt(std::max(std::pow(std::asinh(error), 2) - posterior_error * posterior_error, error * error / 4));
  }
  Verification verification = estimate_on_fresh_samples(problem, plan, starts, sampled, random, context);
  widen(verification.metrics, posterior_error);
  if (const std::string missed = verification.metrics.missed(error, options.pof_only); !missed.empty()) {
    verification.shortfall =
        fmt::format("accuracy.error = {} was not met in {} samples: {}", error, verification.samples, missed);
    if (posterior_error > error / 2)
      verification.shortfall +=
          fmt::format(", with {:.2g}% from the posterior's numerical error", 100 * posterior_error);
  }
  return verification;
}

}  // namespace

samples::PlanningProblem with_checked_evidence(samples::PlanningProblem problem, const maintenance::Schedule& plan,
                                               const ByPopulation<sampling::Proposal>& starts, const Accuracy& accuracy,
                                               RandomStream random, Context& context) {
  if (!problem.check_evidence) return problem;
  const double allowed = evidence_share * std::asinh(accuracy.error) / coverage_factor(accuracy.confidence);
  const VerificationOptions rough{{rough_error, accuracy.confidence}};
  for (std::size_t round = 0;; ++round) {
    const RandomStream stream = random.child("evidence").child(round);
    const Verification first = estimate_on_fresh_samples(problem, plan, starts, rough, stream.child("rough"), context);
    const samples::EvidenceCheck check =
        problem.check_evidence(failure_points(problem, plan, first.proposals, stream.child("points")),
                               round < most_refinements ? allowed : infinity, stream.child("check"));
    if (!check.refined) {
      problem.evidence_error = check.error;
      problem.check_evidence = {};
      return problem;
    }
    problem.evidence = check.refined;
    problem.check_evidence = check.check_refined;
  }
}

ByPopulation<sampling::Proposal> designs_of(const ByPopulation<samples::SampleSet>& sets) {
  return {sets.original.design, sets.repairs ? std::optional(sets.repairs->design) : std::nullopt};
}

Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                    RandomStream random, Context& context) {
  const samples::PlanningProblem checked =
      with_checked_evidence(problem, plan, starts, options.accuracy, random, context);
  return verify_with_stated_evidence(checked, plan, starts, options, random, context);
}

RiskMetrics metrics_from_samples(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                 const ByPopulation<samples::SampleSet>& sets, double confidence, RandomStream random) {
  const Timeline timeline(problem, plan);
  Batches original(problem, timeline, samples::Population::Kind::original);
  original.count(sets.original.samples);
  if (!sets.repairs || plan.empty()) return estimate_metrics(problem, timeline, original, nullptr, confidence).metrics;

  const samples::Population population = *samples::Population::of_repairs(problem);
  const std::vector<samples::Sample>& samples = sets.repairs->samples;
  Batches repairs(problem, timeline, population.kind());
  if (problem.is_linked() && samples.front().predecessors.size() < plan.size()) {
    // Each inspection needs a predecessor of its own, or a chain of repairs would meet the same part twice.
    repairs.draw(population, sets.repairs->design, samples.size(), random);
  } else {
    repairs.count(samples);
  }
  return estimate_metrics(problem, timeline, original, &repairs, confidence).metrics;
}

}  // namespace rbmo::risk
