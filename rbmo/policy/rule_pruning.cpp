#include "rbmo/policy/rule_pruning.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/policy/branch_costs.hpp"
#include "rbmo/policy/result_classes.hpp"

namespace rbmo::policy {
namespace {

/// A round tries to drop this share of the steps that are too many.
constexpr double dropped_share = 0.3;
/// A step that saves less than this share of the cost is not worth a reader's time, and neither is a class of size.
constexpr double negligible_saving = 1e-4, negligible_class_saving = 2e-5;
/// Once the rule is small enough, a few more rounds let its results settle on their best steps.
constexpr std::size_t settling_rounds = 6;

/// The changes to one rule that its branches' costs suggest.
class Pruner {
 public:
  Pruner(const GridRule& rule, std::vector<Branch> branches, double cost)
      : steps_(rule.steps()),
        branches_(std::move(branches)),
        cost_(cost),
        losses_(steps_.size()),
        leading_to_(steps_.size()) {
    for (const Branch& branch : branches_) {
      if (branch.target == GridRule::end) continue;
      leading_to_[branch.target].push_back(&branch);
      losses_[branch.target] +=
          branch.targets[branch.targets[0].step == branch.target ? 1 : 0].cost - branch.cost_of(branch.target);
    }
  }

  [[nodiscard]] std::size_t negligible_steps() const {
    return static_cast<std::size_t>(
        std::ranges::count_if(losses_, [&](double loss) { return loss < negligible_saving * cost_; }));
  }

  struct Smaller {
    GridRule rule;
    double expected_loss = 0;
  };

  /// Drops `count` steps. If it `redirects`, the results that led to other steps take their best ones too.
  Smaller without(std::size_t count, bool redirects) {
    const double loss = choose_dropped(count);
    const auto target_of = [&](const Branch& branch) {
      return redirects || is_dropped(branch.target) ? best_target(branch) : branch.target;
    };
    std::vector<GridRule::Step> steps = steps_;
    for (const Branch& branch : std::span(branches_).subspan(1)) {
      std::size_t& next = steps[branch.step].next[branch.result] = target_of(branch);
      if (!redirects || branch.result <= ResultClasses::first_find) continue;
      const std::size_t smaller = steps[branch.step].next[branch.result - 1];
      if (branch.cost_of(smaller) - branch.cost_of(next) < negligible_class_saving * cost_ &&
          is_as_careful(smaller, next))
        next = smaller;
    }
    return {{steps, target_of(branches_[0])}, loss};
  }

 private:
  double choose_dropped(std::size_t count) {
    std::vector<std::size_t> order(steps_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t step) { return losses_[step]; });
    is_dropped_.assign(steps_.size(), false);
    std::vector<bool> is_needed(steps_.size());  // Two steps that could each stand in for the other must not both go.
    double loss = 0;
    for (auto step = order.begin(); step != order.end() && count > 0; ++step) {
      if (is_needed[*step]) continue;
      is_dropped_[*step] = true;
      --count;
      loss += std::max(0.0, losses_[*step]);
      for (const Branch* branch : leading_to_[*step]) {
        if (const std::size_t other = best_target(*branch); other != GridRule::end) is_needed[other] = true;
      }
    }
    return loss;
  }

  [[nodiscard]] bool is_dropped(std::size_t step) const { return step != GridRule::end && is_dropped_[step]; }

  [[nodiscard]] std::size_t best_target(const Branch& branch) const {
    return std::ranges::find_if(branch.targets, [&](const Branch::Target& one) { return !is_dropped(one.step); })->step;
  }

  /// A large crack that is too rare to weigh in the cost must still not be left for longer than it would be by itself.
  [[nodiscard]] bool is_as_careful(std::size_t target, std::size_t than) const {
    return than == GridRule::end || (target != GridRule::end && steps_[target].epoch <= steps_[than].epoch);
  }

  const std::vector<GridRule::Step>& steps_;
  std::vector<Branch> branches_;
  double cost_;
  std::vector<double> losses_;  // Of dropping each step, and no other.
  std::vector<std::vector<const Branch*>> leading_to_;
  std::vector<bool> is_dropped_;
};

}  // namespace

GridRule pruned(GridRule rule, const PartModel& model, const Prices& prices, const Vector& belief,
                std::size_t most_steps) {
  const BranchCosts branch_costs(model, prices, belief);
  const auto cost_of = [&](const GridRule& any) { return evaluate(any, model, prices, belief).total(); };
  double cost = cost_of(rule);
  for (std::size_t settled = 0; settled < settling_rounds && !rule.steps().empty();) {
    const std::size_t excess = rule.steps().size() - std::min(rule.steps().size(), most_steps);
    if (excess == 0) ++settled;
    Pruner pruner(rule, branch_costs.of(rule), cost);
    // Each change was costed by itself. Where they work against each other, fewer are made at once.
    const std::size_t least = std::min<std::size_t>(excess, 1);
    std::size_t count = std::max(static_cast<std::size_t>(std::ceil(dropped_share * static_cast<double>(excess))),
                                 pruner.negligible_steps() / 2);
    if (excess == 0) count = pruner.negligible_steps();
    for (bool redirects = true;;) {
      auto [smaller, expected_loss] = pruner.without(count, redirects);
      const double reached = cost_of(smaller);
      if (!redirects || reached - cost <= 1.2 * expected_loss + negligible_saving * cost) {
        if (smaller == rule) return rule;
        rule = std::move(smaller);
        cost = reached;
        break;
      }
      redirects = count > least;
      count = std::max(least, count / 2);
    }
  }
  return rule;
}

}  // namespace rbmo::policy
