#include "rbmo/inference/posterior_risk.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "rbmo/inference/numerical_error.hpp"
#include "rbmo/inference/realisation.hpp"
#include "rbmo/inference/repairs.hpp"
#include "rbmo/inference/sampled_risk.hpp"
#include "sampling/form.hpp"
#include "sampling/monte_carlo.hpp"

namespace rbmo::inference {
namespace {

/// A pilot and the rounds that fit the proposal take up to about half of this.
constexpr std::size_t runs_to_fit_a_proposal = 60'000;

/// FORM in a standard normal space that `to_prior_space` maps to the prior's.
Risk first_order_risk(const UpdatingProblem& problem,
                      const std::function<Point(std::span<const double>)>& to_prior_space) {
  // For differences. A solver prints few digits, so its step is wider.
  constexpr double exact_step = 1e-3, solver_step = 0.02;
  const sampling::LimitState state{
      problem.dimension(), [&](std::span<const double> v) { return Realisation(problem, to_prior_space(v)).margin(); }};
  const double step = problem.runs_program() ? solver_step : exact_step;
  sampling::FormResult result = sampling::form(state, {.further_starts = 0, .difference_step = step});
  if (!result.found) result = sampling::form(state, {.difference_step = step});
  if (result.out_of_runs) problem.budget->require(1);  // This throws with the budget's own message.
  if (!result.found) return {{std::nan("")}, "FORM found no design point; use 'mcmc'"};
  return {.pof = {normal_cdf(-result.beta)}, .design_point = to_prior_space(result.design_point)};
}

NumericalError error_at_failures(const Posterior& posterior, const ImportanceWeights& weights,
                                 const sampling::Proposal& proposal, double allowed, RandomStream random) {
  if (!posterior.fleet && posterior.multiplier_error == 0) return {};
  const WeightedDraws failures = draw_failures(*posterior.problem, weights, proposal, random.child("failures"));
  return failures.points.empty() ? NumericalError()
                                 : numerical_error(posterior, {failures}, allowed, random.child("check"));
}

}  // namespace

Risk prior_risk(const Posterior& posterior, RandomStream random, Context& context) {
  const UpdatingProblem problem = of_new_part(*posterior.problem);
  if (posterior.method == Method::laplace) {
    return first_order_risk(problem, [](std::span<const double> v) { return Point(v.begin(), v.end()); });
  }
  return sampled_risk(problem, {}, fit_failure_proposal(problem, {}, random), 0, random,
                      [&](double fraction) { context.progress("prior risk", fraction); });
}

sampling::ApproximationCheck check_first_order(const Posterior& posterior, const Risk& risk, bool of_prior,
                                               RandomStream random) {
  constexpr double least_error = 0.05;  // The check need only show whether FORM is far off.
  // A check that needs more has met a posterior that is nothing like Laplace's.
  constexpr std::size_t most_samples = 1 << 16;
  // Of accuracy.error, which is half of the standard error that it allows.
  constexpr double normalisation_share = 0.25;
  UpdatingProblem problem = of_prior ? of_new_part(*posterior.problem) : *posterior.problem;
  const bool is_affordable = problem.accuracy.max_model_runs || !problem.runs_program();
  if (!is_affordable || problem.runs_left() < sampling::least_check_runs) return {};
  problem.accuracy.error = std::max(problem.accuracy.error, least_error);
  const std::size_t before = problem.model_runs();
  sampling::ApproximationCheck check;
  try {
    const ImportanceWeights weights = of_prior
                                          ? ImportanceWeights{.most_samples = most_samples}
                                          : importance_weights(posterior, normalisation_share * problem.accuracy.error,
                                                               random.child("normalisation"), most_samples);
    sampling::Proposal proposal;
    if (problem.runs_left() >= runs_to_fit_a_proposal) {
      proposal = fit_failure_proposal(problem, weights, random);
    } else {
      sampling::FormResult form;
      form.design_point = risk.design_point;
      std::ranges::copy(weights.transport.invert(risk.design_point), form.design_point.begin());
      form.beta = norm(form.design_point);
      proposal = sampling::around_design_points(form);
    }
    const double error = of_prior || problem.runs_left() < runs_to_fit_a_proposal
                             ? 0
                             : error_at_failures(posterior, weights, proposal, infinity, random).error;
    const Risk sampled = sampled_risk(problem, weights, proposal, error, random, [](double) {});
    if (sampled.pof.value > 0) check.pof = sampled.pof;
  } catch (const ModelError&) {
    check.pof.reset();  // The samples go farther out than FORM did. The figure is then reported as not checked.
  } catch (const TargetError&) {
    check.pof.reset();
  }
  check.runs = problem.model_runs() - before;
  return check;
}

PosteriorWithRisk compute_posterior_with_risk(const UpdatingProblem& problem, PosteriorOptions options, double share,
                                              RandomStream random, Context& context) {
  constexpr std::size_t most_refinements = 4;  // Each can move the risk farther out, but seldom more than two do.
  // Of accuracy.error, which is a quarter of the standard error that it allows.
  constexpr double normalisation_share = 0.125;
  // The multipliers' new goal is a little tighter than needed, so that one refinement does.
  constexpr double goal_margin = 0.85;
  constexpr double least_tightening = 0.8;  // A goal that is nearer to the last one would only repeat the work.
  Posterior posterior = compute_posterior(problem, options, random, context);
  if (!problem.has_risk()) return {posterior};
  if (problem.ends_ideal) {
    context.warn("the part's last repair was the ideal one, which never fails, so its risk is 0");
    return {posterior, Risk{{0, 0, 0}}};
  }
  if (const auto seen = problem.evidence.last_seen();
      seen && *seen >= problem.service->life &&
      (!problem.has_random_peaks() || problem.renewed_at() >= problem.service->life)) {
    context.warn("the part was seen whole at or after the end of its service life, so its risk within that life is 0");
    return {posterior, Risk{{0, 0, 0}}};
  }
  if (posterior.method == Method::laplace) {
    return {posterior, first_order_risk(problem, [&](std::span<const double> v) { return posterior.laplace.at(v); })};
  }

  const double allowed = share * allowed_error(problem.accuracy);
  const RandomStream stream = random.child("posterior risk");
  for (std::size_t round = 0;; ++round) {
    const ImportanceWeights weights =
        importance_weights(posterior, normalisation_share * problem.accuracy.error, stream.child("normalisation"));
    const sampling::Proposal proposal = fit_failure_proposal(problem, weights, stream);
    const bool may_refine = round < most_refinements && problem.runs_left() >= 2 * runs_to_fit_a_proposal;
    NumericalError found =
        error_at_failures(posterior, weights, proposal, may_refine ? allowed : infinity, stream.child(round));
    const double multiplier_goal = goal_margin * posterior.multiplier_error * allowed / found.multiplier_error;
    const bool refines_multipliers =
        may_refine && found.multiplier_error > allowed && multiplier_goal < least_tightening * options.location_goal;
    if (!found.refined && !refines_multipliers) {
      if (!found.warning.empty()) context.warn(found.warning);
      return {posterior, sampled_risk(problem, weights, proposal, found.error, stream,
                                      [&](double fraction) { context.progress("posterior risk", fraction); })};
    }
    if (refines_multipliers) options.location_goal = multiplier_goal;
    posterior = compute_posterior(problem, options, random, context,
                                  found.refined ? std::move(found.refined) : posterior.fleet);
  }
}

}  // namespace rbmo::inference
