#pragma once

#include "rbmo/policy/value_function.hpp"

namespace rbmo::policy {

/// What a part's plan is expected to cost in work, and how likely the part is to be failed in each step that is left.
/// With spares, the risk of a structure depends on all of these together.
struct Profile {
  double work = 0;
  /// For each scenario in turn, and within it for each step: just after the work, and at the end of the step.
  Eigen::ArrayXd failed;
};

/// The profile of each plan of a value function, from each state. It refers to the value function.
class FailureProfiles {
 public:
  explicit FailureProfiles(const ValueFunction& values);

  /// The memory that they would take.
  [[nodiscard]] static double bytes(const ValueFunction& values);

  /// Of a plan that starts with the predicted action, and need not be one of the value function's. The prediction has a
  /// belief for each scenario. The work leaves out the cost of that action.
  [[nodiscard]] Profile of(const ConditionalPlan& plan, const Prediction& prediction,
                           const Eigen::VectorXf& scenario_weights) const;

 private:
  [[nodiscard]] Vectors from_states(std::size_t epoch, const Situation& situation, const ConditionalPlan& plan) const;

  const ValueFunction* values_;
  /// By epoch, situation and plan. The first row is the work, and the others are as `Profile::failed`.
  std::vector<std::map<Situation, std::vector<Vectors>>> tables_;
};

}  // namespace rbmo::policy
