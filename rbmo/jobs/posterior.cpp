#include "rbmo/jobs/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/inference/importance_weights.hpp"
#include "rbmo/inference/numerical_error.hpp"
#include "rbmo/inference/posterior_risk.hpp"
#include "rbmo/study/read_calibration.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/study/read_prognosis.hpp"

namespace rbmo::jobs {
namespace {

/// Of the standard error that the accuracy allows a risk, the posterior's place may take this share.
constexpr double place_share = 0.5;

/// The relative standard error to which the weights of the posterior's draws average 1. Plans scale them again.
constexpr double normalisation_goal = 0.01;

/// `known` is the error of the risk without inspection, if that has been measured. The context must outlive the
/// checker.
samples::EvidenceChecker checker_of(const inference::Posterior& posterior, std::optional<double> known,
                                    Context& context) {
  return [posterior, known, &context](const std::vector<samples::FailurePoints>& risks, double allowed,
                                      RandomStream random) {
    std::vector<inference::WeightedDraws> failures;
    failures.reserve(risks.size());
    for (const samples::FailurePoints& risk : risks) failures.push_back({risk.points, risk.weights});
    if (known && failures.size() > 1) failures.pop_back();
    inference::NumericalError found = inference::numerical_error(posterior, failures, allowed, random);
    if (!found.warning.empty()) context.warn(found.warning);
    if (!found.refined) return samples::EvidenceCheck{std::max(found.error, known.value_or(0))};
    inference::Posterior refined = posterior;
    refined.target.fleet_log_likelihood = refined.fleet.emplace(std::move(*found.refined)).log_likelihood;
    return samples::EvidenceCheck{found.error,
                                  inference::importance_sampler(refined, normalisation_goal, random.child("map")),
                                  checker_of(refined, known, context)};
  };
}

}  // namespace

double time_now(const study::Study& study, const inference::Evidence& evidence) {
  const double seen = evidence.last_seen().value_or(0);
  if (const study::Node now = study.root["plan"]["now"]; now && study.plan.now < seen) {
    now.fail(
        fmt::format("is {}, but the part was observed at time {}; a plan starts then or later", study.plan.now, seen));
  }
  return std::max(study.plan.now, seen);
}

Start posterior_for_planning(const study::Study& study, Context& context) {
  const inference::UpdatingProblem problem = study::read_problem(study);
  const double now = time_now(study, problem.evidence);
  if (problem.evidence.empty()) return {now};
  if (now >= study.need_service().life) {
    study.root["service"]["life"].fail(fmt::format(
        "is {}, but the part was observed at time {}, so no service is left to plan", study.service->life, now));
  }
  if (!study.root["plan"]["now"] && now == 0 && !problem.evidence.findings.empty()) {
    context.warn(
        "the plan is for a new part of this fleet. For the parts in service, give their age as --now or plan.now.");
  }
  const RandomStream random = RandomStream(study.seed).child("update");
  inference::PosteriorOptions options = study::read_update(study).options;
  // Under a budget a surrogate stands in for the model, and no runs are left to weigh each sample by the observations.
  const bool approximate = study.accuracy.max_model_runs && !problem.evidence.observations.empty();
  if (approximate) {
    options.method = inference::Method::laplace;
    options.checks_normality = true;
    context.warn(
        "to save model runs, the plan takes Laplace's approximation for the posterior, and the intervals do not hold "
        "its error");
  }
  const bool is_exact = problem.evidence.findings.empty() && problem.evidence.constraints.empty();
  const bool is_costly = problem.accuracy.max_model_runs || problem.model->traits().runs_program;
  const inference::PosteriorWithRisk learnt =
      is_exact || is_costly
          ? inference::PosteriorWithRisk{inference::compute_posterior(problem, options, random, context)}
          : inference::compute_posterior_with_risk(problem, options, place_share, random, context);
  const inference::Posterior& posterior = learnt.posterior;
  if (posterior.method == inference::Method::laplace && !problem.evidence.constraints.empty() && !approximate) {
    context.warn(
        "the constraints are met in Laplace's approximation of the posterior, and the intervals do not hold its error; "
        "use update.method = \"mcmc\"");
  }
  if (!posterior.shortfall.empty()) {
    if (approximate) throw TargetError(posterior.shortfall + " with no accuracy.max_model_runs");
    context.warn(posterior.shortfall);
  }
  if (approximate) return {now, inference::laplace_sampler(posterior)};
  // Until a plan's own failures are known, those without inspection stand for them, or else a typical distance.
  constexpr double typical_leverage = 3;
  const bool is_measured = learnt.risk && posterior.method != inference::Method::laplace;
  const std::optional<double> known = is_measured ? std::optional(learnt.risk->numerical_error) : std::nullopt;
  return {now, inference::importance_sampler(posterior, normalisation_goal, random.child("map")),
          known.value_or(typical_leverage * posterior.location_error),
          is_exact ? samples::EvidenceChecker() : checker_of(posterior, known, context)};
}

std::string describe_evidence(const study::Study& study) {
  const inference::Evidence evidence = study::read_problem(study).evidence;
  static_cast<void>(study::read_update(study));
  static_cast<void>(time_now(study, evidence));
  std::string lines;
  if (!evidence.observations.empty()) {
    const auto seen = evidence.last_seen();
    lines += fmt::format("Observations of one part: {}{}\n", evidence.observations.size(),
                         seen ? fmt::format(", the last at time {}", *seen) : "");
  }
  if (!evidence.findings.empty()) {
    double found = 0, missed = 0, clear = 0, failed = 0;
    for (const inference::Finding& finding : evidence.findings) {
      (finding.missed ? missed : found) += static_cast<double>(finding.sizes.size());
      clear += finding.clear;
      failed += finding.failed;
    }
    lines +=
        fmt::format("Findings of the fleet: {} found, {} missed, {} clear, {} failed\n", found, missed, clear, failed);
  }
  if (!evidence.constraints.empty()) lines += fmt::format("Constraints on a mean: {}\n", evidence.constraints.size());
  if (study.root["prognosis"]) static_cast<void>(study::read_prognosis(study, evidence));
  if (study.root["calibration"])
    lines += fmt::format("Test curves: {}\n", study::read_calibration(study).curves.size());
  return lines;
}

}  // namespace rbmo::jobs
