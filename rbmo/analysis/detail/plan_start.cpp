#include "rbmo/analysis/detail/plan_start.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/inference/importance_weights.hpp"
#include "rbmo/inference/numerical_error.hpp"
#include "rbmo/inference/posterior_risk.hpp"

namespace rbmo::analysis {
namespace {

/// The posterior's numerical error may take this share of a risk's allowed standard error. In quadrature that leaves
/// 87% for the sampling of the plan.
constexpr double planning_posterior_share = 0.5;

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

bool states_now(const Study& study) { return study.plan.now > 0 || study.source.keys.contains("plan.now"); }

}  // namespace

double time_now(const Study& study) {
  const double seen = study.evidence.get().last_seen().value_or(0);
  if (states_now(study) && study.plan.now < seen) {
    study.reject("plan.now", fmt::format("is {}, but {} was observed at time {}; a plan starts then or later",
                                         study.plan.now, study.structure ? "the structure" : "the part", seen));
  }
  return std::max(study.plan.now, seen);
}

PlanStart plan_start(const Study& study, Context& context) {
  const inference::UpdatingProblem problem = updating_problem(study);
  const double now = time_now(study);
  if (problem.evidence.empty()) return {now};
  if (const double life = study.require_service().life; now >= life) {
    study.reject("service.life",
                 fmt::format("is {}, but the part was observed at time {}, so no service is left to plan", life, now));
  }
  if (problem.ends_ideal) {
    study.reject("observations", fmt::format("end with the ideal repair, at time {}. Such a part never fails, so "
                                             "nothing is left to plan; give the repair that was really made.",
                                             *problem.evidence.repaired_at()));
  }
  const std::optional<Joint> inputs = problem.earlier_parts.empty() ? std::nullopt : std::optional(problem.inputs);
  if (!states_now(study) && now == 0 && problem.evidence.has_fleet()) {
    context.warn("the plan is for a new part of this fleet. For the parts in service, give their age as plan.now.");
  }
  const RandomStream random = RandomStream(study.seed).child("update");
  inference::PosteriorOptions options = study.update.get().options;
  // Under a budget a surrogate takes the model's place, and no runs are left to weigh each sample by the observations.
  const bool approximate = study.accuracy.max_model_runs && !problem.evidence.observations.empty();
  if (approximate && inputs) {
    study.reject(
        "accuracy.max_model_runs",
        "cannot go with a repair among the observations: the plan would rest on Laplace's approximation, which "
        "misjudges the tails of what a repair keeps. Plan without a budget, or give the repaired part a study "
        "of its own.");
  }
  if (approximate) {
    options.method = inference::Method::laplace;
    options.checks_normality = true;
    context.warn(
        "to save model runs, the plan takes Laplace's approximation for the posterior, and the intervals do not hold "
        "its error");
  }
  const bool is_exact = !problem.evidence.has_fleet() && problem.evidence.constraints.empty();
  const bool is_costly = problem.accuracy.max_model_runs || problem.model->traits().runs_program;
  const inference::PosteriorWithRisk updated =
      is_exact || is_costly
          ? inference::PosteriorWithRisk{inference::compute_posterior(problem, options, random, context)}
          : inference::compute_posterior_with_risk(problem, options, planning_posterior_share, random, context);
  const inference::Posterior& posterior = updated.posterior;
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
  // Until a plan's own failures are known, the error of the risk without inspection is used. If that was not measured,
  // a shift of the posterior by d standard deviations changes a risk by about beta d, and beta is typically 3.
  constexpr double typical_beta = 3;
  const bool is_measured = updated.risk && posterior.method != inference::Method::laplace;
  const std::optional<double> known = is_measured ? std::optional(updated.risk->numerical_error) : std::nullopt;
  return {now,
          inference::importance_sampler(posterior, normalisation_goal, random.child("map")),
          known.value_or(typical_beta * posterior.location_error),
          is_exact ? samples::EvidenceChecker() : checker_of(posterior, known, context),
          inputs,
          problem.renewed_at()};
}

}  // namespace rbmo::analysis
