#pragma once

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

/// The risk before any evidence: by FORM if the posterior is Laplace's, and else by importance sampling.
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

/// The risk is by FORM after Laplace's method, and else by importance sampling that is aimed at the posterior's
/// failures. The posterior is then refined, where those failures lie, until its numerical error is within `share` of
/// the standard error that the accuracy allows the risk.
[[nodiscard]] PosteriorWithRisk learn_with_risk(const UpdatingProblem& problem, PosteriorOptions options, double share,
                                                RandomStream random, Context& context);

/// Moves a standard normal point, in place, to a draw from an approximation of the posterior whose tails are at least
/// the prior's, and returns its importance weight, whose mean is 1. The parameters of the draw depend on the point's
/// own alone. Any number of threads may call it.
using PosteriorMap = std::function<double(Point& u)>;

/// With observations it runs the model once for each point. `goal` is the relative standard error of the mean weight.
[[nodiscard]] PosteriorMap map_of(const Posterior& posterior, double goal, RandomStream random);
/// Laplace's normal distribution in place of the posterior. It runs no model.
[[nodiscard]] PosteriorMap normal_map_of(const Posterior& posterior);

}  // namespace rbmo::inference
