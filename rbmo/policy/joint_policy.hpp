#pragma once

#include "rbmo/policy/part_values.hpp"
#include "rbmo/policy/policy.hpp"

namespace rbmo::policy {

/// What the decomposition cannot see, and is therefore chosen by simulation; see policy_tuning.hpp.
struct JointOptions {
  /// The weight of the risk in the look-ahead, where the parts' plans are fitted to each other. The look-ahead takes no
  /// account of what one part's results will later teach about another.
  double risk_factor = 1;
  /// The share of the parts that one campaign may inspect. A sample tells about the scenario before the rest are paid for.
  double inspected_share = 1;
  double repair_factor = 1, inspection_factor = 1;

  bool operator==(const JointOptions&) const = default;
};

/// Decides for all parts together. In each epoch it updates the beliefs about the parts and the scenario, lets each
/// part choose among the plans of its value functions, and holds a campaign only if no later one would serve better.
/// It refers to the problem.
class JointPolicy final : public Policy {
 public:
  JointPolicy(const JointProblem& problem, std::shared_ptr<const PartValues> values, JointOptions options = {})
      : problem_(&problem), values_(std::move(values)), options_(options) {}

  [[nodiscard]] std::unique_ptr<Decider> start() const override;

  [[nodiscard]] const std::shared_ptr<const PartValues>& values() const { return values_; }
  [[nodiscard]] const JointOptions& options() const { return options_; }

 private:
  const JointProblem* problem_;
  std::shared_ptr<const PartValues> values_;
  JointOptions options_;
};

}  // namespace rbmo::policy
