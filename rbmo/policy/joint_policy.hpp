#pragma once

#include "rbmo/policy/joint_choice.hpp"
#include "rbmo/policy/policy.hpp"

namespace rbmo::policy {

/// Decides for all parts together. In each epoch it updates the beliefs about the parts and the scenario, chooses the
/// parts' actions, and holds a campaign for them only if no later one would serve better. It refers to the problem.
class JointPolicy final : public Policy {
 public:
  JointPolicy(const JointProblem& problem, std::shared_ptr<const PartValues> values, JointOptions options = {});

  [[nodiscard]] std::unique_ptr<Decider> start() const override;

  [[nodiscard]] const std::shared_ptr<const PartValues>& values() const { return values_; }
  [[nodiscard]] const JointOptions& options() const { return options_; }

 private:
  class Memory;
  class Follower;

  const JointProblem* problem_;
  std::shared_ptr<const PartValues> values_;
  JointOptions options_;
  std::shared_ptr<Memory> memory_;
};

}  // namespace rbmo::policy
