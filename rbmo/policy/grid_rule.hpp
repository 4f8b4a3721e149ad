#pragma once

#include <limits>

#include "rbmo/policy/policy.hpp"
#include "rbmo/policy/value_function.hpp"

namespace rbmo::policy {

/// A policy for one part as a finite-state controller: a graph of steps, in which each result leads to a later step.
class GridRule final : public Policy {
 public:
  static constexpr std::size_t end = std::numeric_limits<std::size_t>::max();  // Nothing more is done.

  struct Step {
    std::size_t epoch;
    Action action;
    std::vector<std::size_t> next;  // For each result; a repair has one.

    auto operator<=>(const Step&) const = default;
  };

  GridRule() = default;
  /// Keeps the steps that `first` can lead to, each once and in the order of their epochs.
  GridRule(const std::vector<Step>& steps, std::size_t first);

  /// It starts with the first.
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] std::unique_ptr<Decider> start() const override;

  bool operator==(const GridRule& other) const { return steps_ == other.steps_; }

 private:
  std::vector<Step> steps_;
};

/// The rule that takes these actions in the first epochs, and from then on follows the value function from `belief`.
/// Only the last of the actions may be work.
[[nodiscard]] GridRule rule_of(const ValueFunction& values, Vectors belief, const std::vector<Action>& first = {});

/// A rule on its model's own states.
struct RuleEvaluation {
  double work = 0;              // Its expected present cost.
  std::vector<double> failing;  // The probability of failing in each epoch.
  double risk = 0;              // At the given prices.
  /// For each step, the probability of each state with which a part gets there. They do not tell the rests apart.
  std::vector<std::map<Situation, Vector>> arrivals;

  [[nodiscard]] double total() const { return work + risk; }
};

[[nodiscard]] RuleEvaluation evaluate(const GridRule& rule, const PartModel& model, const Prices& prices,
                                      const Vector& belief);

}  // namespace rbmo::policy
