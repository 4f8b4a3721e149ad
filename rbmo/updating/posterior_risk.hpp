#pragma once

#include "rbmo/updating/posterior.hpp"

namespace rbmo::updating {

/// The probability of failure within the service life, with no further inspection.
struct Risk {
  Estimate pof;           // NaN if FORM found no design point.
  std::string shortfall;  // Why it misses the accuracy, if it does.
  double leverage = 0;    // How far ln pof moves when the posterior moves by one of its standard deviations.
};

/// By FORM after Laplace's method, and else by importance sampling that is aimed at the posterior's failures.
[[nodiscard]] Risk posterior_risk(const Posterior& posterior, RandomStream random, Monitor& monitor);
/// The same before any evidence.
[[nodiscard]] Risk prior_risk(const Posterior& posterior, RandomStream random, Monitor& monitor);

/// A posterior with its risk.
struct Learnt {
  Posterior posterior;
  std::optional<Risk> risk;  // None if the problem does not say what failure is.
};

/// Learns, and learns again more closely if the error of the posterior's place is more than `share` of the standard
/// error that the accuracy allows the risk.
[[nodiscard]] Learnt learn_with_risk(const Problem& problem, UpdateOptions options, double share, RandomStream random,
                                     Monitor& monitor);

/// Moves a standard normal point, in place, to a draw from an approximation of the posterior whose tails are at least
/// the prior's, and returns its importance weight, whose mean is 1. The parameters of the draw depend on the point's
/// own alone. Any number of threads may call it.
using PosteriorMap = std::function<double(Point& u)>;

/// With observations it runs the model once for each point. `goal` is the relative standard error of the mean weight.
[[nodiscard]] PosteriorMap map_of(const Posterior& posterior, double goal, RandomStream random);
/// Laplace's normal distribution in place of the posterior. It runs no model.
[[nodiscard]] PosteriorMap normal_map_of(const Posterior& posterior);

}  // namespace rbmo::updating
