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
  const double error = options.accuracy.error,
               posterior_error = coverage_factor(options.accuracy.confidence) * problem.evidence_error;
  VerificationOptions sampled = options;
  sampled.accuracy.error = sampling_error(options.accuracy, problem.evidence_error);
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

double sampling_error(const Accuracy& accuracy, double evidence_error) {
  const double error = accuracy.error, posterior_error = coverage_factor(accuracy.confidence) * evidence_error;
  if (!(posterior_error > 0)) return error;
  return sampling_share *
         std::sqrt(std::max(std::pow(std::asinh(error), 2) - posterior_error * posterior_error, error * error / 4));
}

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
  ByPopulation<sampling::Proposal> designs{sets.original.design};
  for (const samples::SampleSet& set : sets.repairs) designs.repairs.push_back(set.design);
  return designs;
}

Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                    RandomStream random, Context& context) {
  const samples::PlanningProblem checked =
      with_checked_evidence(problem, plan, starts, options.accuracy, random, context);
  return verify_with_stated_evidence(checked, plan, starts, options, random, context);
}

RiskMetrics metrics_from_samples(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                 const ByPopulation<const samples::SampleSet*>& sets, double confidence,
                                 RandomStream random) {
  const Timeline timeline(problem, plan);
  const std::vector<PlanPopulation> populations = plan_populations(problem, timeline);
  std::vector<Batches> batches;
  for (std::size_t p = 0; p < populations.size(); ++p) {
    const PlanPopulation& population = populations[p];
    const std::vector<samples::Sample>& samples = sets[p]->samples;
    // Each inspection needs a predecessor of its own, or a chain of repairs would meet the same part twice.
    const bool lacks_predecessors = population.kind() == samples::Population::Kind::linked &&
                                    (timeline.draws_histories() || samples.front().predecessors.size() < plan.size());
    batches.emplace_back(problem, timeline, population);
    if (lacks_predecessors || problem.time_sd > 0) {
      const std::size_t count =
          std::max(samples.size(), problem.repairs_every_find() ? 0 : sets.original->samples.size());
      batches.back().draw(population, population.from_design(sets[p]->design), count,
                          p == 1 ? random : random.child("population").child(p));
    } else {
      batches.back().count(samples);
    }
  }
  return estimate_metrics(problem, timeline, addresses_of(batches), confidence).metrics;
}

}  // namespace rbmo::risk
