#pragma once

#include <optional>
#include <string>

#include "rbmo/inference/posterior.hpp"
#include "sampling/approximation_check.hpp"

namespace rbmo::inference {

/// The probability of failure within the service life, with no further inspection.
struct Risk {
  Estimate pof;                // NaN if FORM found no design point.
  std::string shortfall;       // Why it misses the accuracy, if it does.
  double numerical_error = 0;  // The relative standard error that the posterior's own numerical error gives it.
  Point design_point;          // FORM's, in the prior's standard normal space; empty after sampling.
};

/// The risk of a new part before any evidence: by the first-order reliability method (FORM) if the posterior is
/// Laplace's, and else by importance sampling.
[[nodiscard]] Risk prior_risk(const Posterior& posterior, RandomStream random, Context& context);

/// Checks a risk by FORM, of the prior or of Laplace's posterior, by importance sampling of the model itself, if the
/// runs can be afforded. Those of a solver can be only within a budget.
[[nodiscard]] sampling::ApproximationCheck check_first_order(const Posterior& posterior, const Risk& risk,
                                                             bool of_prior, RandomStream random);

/// A posterior with its risk.
struct PosteriorWithRisk {
  Posterior posterior;
  std::optional<Risk> risk;  // None if the problem does not say what failure is.
};

/// The risk is by FORM after Laplace's method, and else by importance sampling with a proposal fitted to the
/// posterior's failures. The posterior is then refined, where those failures lie, until its numerical error is within
/// `share` of the standard error that the accuracy allows the risk.
[[nodiscard]] PosteriorWithRisk compute_posterior_with_risk(const UpdatingProblem& problem, PosteriorOptions options,
                                                            double share, RandomStream random, Context& context);

}  // namespace rbmo::inference
