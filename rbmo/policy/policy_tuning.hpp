#pragma once

#include <functional>

#include "rbmo/policy/joint_policy.hpp"

namespace rbmo::policy {

/// A policy's mean over some simulated lives.
struct Score {
  double cost = 0;
  std::vector<double> left_out;  // The same with each batch of the lives left out in turn.
};

/// It must use the same random numbers for every policy. An infinite cost turns a policy down.
using Scorer = std::function<Score(const Policy&)>;

struct TuningOptions {
  std::vector<double> risk_prices;    // As for `PartValues`.
  std::vector<std::size_t> calendar;  // The campaigns of a good fixed plan, if one is known.
  ValueIterationOptions effort;
  /// The parts' plans can settle in several ways, so they are solved this many more times, from other beliefs.
  std::size_t restarts = 0;
  std::size_t rounds = 1;  // Of the coordinate search, with ever shorter steps.
};

/// A coordinate search over the ways to share out the cost of a campaign, and over the `JointOptions`. A change is kept
/// if it gains more than its standard error. The result's score is too good by the luck of that choice, so it must be
/// verified on other lives.
[[nodiscard]] JointPolicy tuned_policy(const JointProblem& problem, const TuningOptions& options, const Scorer& score,
                                       RandomStream random);

}  // namespace rbmo::policy
