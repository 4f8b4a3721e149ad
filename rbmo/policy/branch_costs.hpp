#pragma once

#include "rbmo/policy/grid_rule.hpp"

namespace rbmo::policy {

/// One result of a rule's step, or the start of the rule, with what it would cost to send it to other steps.
struct Branch {
  struct Target {
    double cost;  // Over that of doing nothing more, for the parts that take this branch.
    std::size_t step;

    auto operator<=>(const Target&) const = default;
  };

  std::size_t step, result;     // The start has `GridRule::end` for its step.
  std::size_t target;           // Where it leads now.
  std::vector<Target> targets;  // The cheapest first. The present one and the rule's end are among them.

  /// Infinite for a step that is not among the targets.
  [[nodiscard]] double cost_of(std::size_t other) const;
};

/// Works out the branches of rules for one model at one set of prices. It refers to all three of its arguments.
///
/// A whole part must keep its state, as a sample does, and time must pass in just the odd epochs, as in a
/// `PolicyProblem`. Waiting for any time is then one product.
class BranchCosts {
 public:
  BranchCosts(const PartModel& model, const Prices& prices, const Vector& belief);

  /// The start comes first. Each cost is exact if nothing else in the rule changes.
  [[nodiscard]] std::vector<Branch> of(const GridRule& rule) const;

 private:
  class Tables;
  using Costs = Eigen::ArrayXd;  // Differences of them are taken, so they are in double precision.

  /// The cost of doing nothing from the start of a step of the grid on.
  [[nodiscard]] const Costs& idle(std::size_t step, const Situation& situation) const;
  /// From a cost in each state at the later age, its expectation in the situation.
  [[nodiscard]] Costs carried_back(const Costs& later, const Situation& situation, std::size_t later_age) const;

  const PartModel& model_;
  const Prices& prices_;
  const Vector& belief_;
  std::vector<std::vector<Costs>> whole_;  // The probability of being so, by population and age.
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Costs>> idle_;  // By population and birth, then by age.
};

}  // namespace rbmo::policy
