#include "rbmo/policy/rule_pruning.hpp"

#include <algorithm>
#include <numeric>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {
namespace {

/// A result may be sent to one of this many steps, which are the likeliest.
constexpr std::size_t most_targets = 64;
/// A round drops this share of the steps that are too many. The costs of dropping them are reckoned one at a time.
constexpr double dropped_share = 0.4;
/// A step that saves less than this share of the cost is not worth a reader's time, and neither is a class of size.
constexpr double negligible_saving = 1e-4, negligible_class_saving = 2e-5;

/// Differences of these are taken, so they are in double precision.
using Costs = Eigen::ArrayXd;

Costs in_double(const Vector& values) { return values.transpose().cast<double>(); }

/// What waiting does to a part, between any two epochs at once.
class Waiting {
 public:
  Waiting(const PartModel& model, const Prices& prices) : model_(model) {
    const std::size_t steps = model.epochs.size() / 2;
    for (std::size_t p = 0; p < model.populations.size(); ++p) {
      const States& states = model.populations[p];
      std::vector<Costs>& whole = whole_.emplace_back(1, Costs::Ones(states.count()));
      for (const Transition& step : states.transitions) whole.emplace_back(whole.back() * in_double(step.stays));
      for (std::size_t birth = 0; birth < (p == 0 ? 1 : steps); ++birth) {
        std::vector<Costs>& idle = idle_[{p, birth}] = {steps - birth + 1, Costs::Zero(states.count())};
        for (std::size_t age = steps - birth; age-- > 0;) {
          idle[age] = in_double(prices.risk(model, PolicyProblem::repair_epoch(birth + age), {p, age})) +
                      carried_back(idle[age + 1], p, age, age + 1);
        }
      }
    }
  }

  /// The cost of doing nothing from the start of a step of the grid on.
  [[nodiscard]] const Costs& idle(std::size_t step, const Situation& situation) const {
    return idle_.at({situation.population, step - situation.age})[situation.age];
  }

  /// From a cost in each state at the later age, its expectation at the earlier one.
  [[nodiscard]] Costs carried_back(const Costs& later, std::size_t population, std::size_t age,
                                   std::size_t later_age) const {
    if (age == later_age) return later;
    const Costs stays = whole_[population][later_age] / whole_[population][age].max(1e-300);
    return model_.failure_ends_service ? Costs(stays * later) : Costs(stays * later + (1 - stays) * later[later.size() - 1]);
  }

 private:
  const PartModel& model_;
  std::vector<std::vector<Costs>> whole_;  // By population and age.
  std::map<std::pair<std::size_t, std::size_t>, std::vector<Costs>> idle_;  // By population and birth, and then by age.
};

/// One result of a step, or the start of the rule.
struct Branch {
  std::size_t step, result;                       // The start has no step.
  std::vector<std::pair<double, std::size_t>> costs;  // Of the steps that it could lead to, the least first.

  [[nodiscard]] double cost_of(std::size_t target) const {
    return std::ranges::find(costs, target, &std::pair<double, std::size_t>::second)->first;
  }
};

/// One round of pruning.
class Pruner {
 public:
  Pruner(const GridRule& rule, const PartModel& model, const Prices& prices, const Waiting& waiting, const Vector& belief)
      : steps_(rule.steps()), model_(model), prices_(prices), waiting_(waiting), evaluation_(evaluate(rule, model, prices, belief)) {
    std::vector<double> chances;
    for (const auto& arrivals : evaluation_.arrivals) {
      chances.push_back(0);
      for (const auto& entry : arrivals) chances.back() += entry.second.sum();
    }
    targets_.resize(steps_.size());
    std::iota(targets_.begin(), targets_.end(), 0);
    std::ranges::stable_sort(targets_, std::greater(), [&](std::size_t step) { return chances[step]; });
    targets_.resize(std::min(targets_.size(), most_targets));
    add_branches(GridRule::end, {{Situation(), belief}});
    for (std::size_t step = 0; step < steps_.size(); ++step) add_branches(step, evaluation_.arrivals[step]);
  }

  /// Drops at least `count` steps, and any others that are of no use.
  GridRule without(std::size_t count) {
    std::vector<double> losses(steps_.size());
    std::vector<std::vector<const Branch*>> leading_to(steps_.size());
    for (const Branch& branch : branches_) {
      const std::size_t target = target_of(branch);
      if (target == GridRule::end) continue;
      leading_to[target].push_back(&branch);
      losses[target] += branch.costs[branch.costs[0].second == target ? 1 : 0].first - branch.cost_of(target);
    }
    std::vector<std::size_t> order(steps_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t step) { return losses[step]; });
    // Two steps that could each stand in for the other must not both go.
    is_dropped_.assign(steps_.size(), false);
    std::vector<bool> is_needed(steps_.size());
    std::size_t dropped = 0;
    for (const std::size_t step : order) {
      if (dropped >= count && losses[step] > negligible_saving * evaluation_.total()) break;
      if (is_needed[step]) continue;
      is_dropped_[step] = true;
      ++dropped;
      for (const Branch* branch : leading_to[step]) {
        if (const std::size_t other = best_target(*branch); other != GridRule::end) is_needed[other] = true;
      }
    }

    std::vector<GridRule::Step> steps = steps_;
    for (auto branch = branches_.begin() + 1; branch != branches_.end(); ++branch) {
      std::size_t& next = steps[branch->step].next[branch->result] = best_target(*branch);
      if (branch->result <= ResultClasses::first_find) continue;
      const std::size_t smaller = steps[branch->step].next[branch->result - 1];
      const auto same = std::ranges::find(branch->costs, smaller, &std::pair<double, std::size_t>::second);
      if (same != branch->costs.end() && same->first - branch->cost_of(next) < negligible_class_saving * evaluation_.total() &&
          is_as_careful(smaller, next))
        next = smaller;
    }
    return {steps, best_target(branches_[0])};
  }

 private:
  /// A large crack that is too rare to weigh in the cost must still not be left for longer than it would be by itself.
  [[nodiscard]] bool is_as_careful(std::size_t target, std::size_t than) const {
    return than == GridRule::end || (target != GridRule::end && steps_[target].epoch <= steps_[than].epoch);
  }

  [[nodiscard]] std::size_t target_of(const Branch& branch) const {
    return branch.step == GridRule::end ? 0 : steps_[branch.step].next[branch.result];
  }

  [[nodiscard]] std::size_t best_target(const Branch& branch) const {
    const auto is_left = [&](const auto& entry) { return entry.second == GridRule::end || !is_dropped_[entry.second]; };
    return std::ranges::find_if(branch.costs, is_left)->second;
  }

  /// The least gap is counted from a repair too, since the inspection before that may differ from one part to another.
  [[nodiscard]] bool may_follow(std::size_t step, std::size_t target) const {
    if (step != GridRule::end && steps_[target].epoch <= steps_[step].epoch) return false;
    while (target != GridRule::end && steps_[target].action.repairs()) target = steps_[target].next[0];
    const std::size_t earliest = step == GridRule::end ? model_.first_rest : PolicyProblem::step_of(steps_[step].epoch) + model_.least_gap;
    return target == GridRule::end || PolicyProblem::step_of(steps_[target].epoch) >= earliest;
  }

  /// What waiting for the target and going on from there costs, over doing nothing, at the start of this step of the
  /// grid.
  const Costs& extra_cost(std::size_t target, std::size_t now, const Situation& situation, Costs& scratch) {
    const std::size_t later_age = situation.age + PolicyProblem::step_of(steps_[target].epoch) - now;
    return scratch = waiting_.carried_back(extra_cost(target, {situation.population, later_age}), situation.population,
                                           situation.age, later_age);
  }

  /// The same when the step is due.
  const Costs& extra_cost(std::size_t position, const Situation& situation) {
    if (const auto known = extra_costs_.find({position, situation}); known != extra_costs_.end()) return known->second;
    const auto& [epoch, action, next] = steps_[position];
    const std::size_t now = PolicyProblem::step_of(epoch);
    Costs costs = Costs::Constant(model_.states(situation).count(), prices_.work(model_, epoch, situation, action)), scratch;
    if (action.inspects()) {
      const Vectors& results = model_.results(situation, action.which);
      for (std::size_t z = 0; z < next.size(); ++z) {
        if (next[z] != GridRule::end)
          costs += results.row(Index(z)).transpose().cast<double>().array() * extra_cost(next[z], now, situation, scratch);
      }
    } else {
      const Situation renewed = PartModel::during(situation, action);
      Costs later = waiting_.idle(now, renewed);
      if (next[0] != GridRule::end) later += extra_cost(next[0], now, renewed, scratch);
      costs += in_double(model_.before_repair(situation, action.which, later.cast<float>().matrix().transpose())) -
               waiting_.idle(now, situation);
    }
    return extra_costs_[{position, situation}] = std::move(costs);
  }

  void add_branches(std::size_t step, const std::map<Situation, Vector>& arrivals) {
    throw_if_cancelled();
    const bool is_start = step == GridRule::end;
    const Action action = is_start ? Action() : steps_[step].action;
    const std::size_t now = is_start ? 0 : PolicyProblem::step_of(steps_[step].epoch);
    const std::vector<std::size_t> present = is_start ? std::vector<std::size_t>{0} : steps_[step].next;
    std::vector<std::size_t> targets = present;
    std::ranges::copy_if(targets_, std::back_inserter(targets), [&](std::size_t target) { return may_follow(step, target); });
    std::ranges::sort(targets);
    targets.erase(std::ranges::unique(targets).begin(), targets.end());
    std::erase(targets, GridRule::end);

    std::map<Situation, Vector> worked;
    for (const auto& [situation, belief] : arrivals) {
      const Vector own = action.repairs() ? Vector(model_.repaired(situation, action.which, belief)) : belief;
      const auto [entry, is_new] = worked.try_emplace(PartModel::during(situation, action), own);
      if (!is_new) entry->second += own;
    }
    Eigen::MatrixXd costs = Eigen::MatrixXd::Zero(std::ssize(present), std::ssize(targets));
    Costs scratch;
    for (const auto& [situation, belief] : worked) {
      Eigen::MatrixXd beliefs = belief.cast<double>().transpose().replicate(1, costs.rows());
      if (action.inspects()) beliefs.array() *= model_.results(situation, action.which).cast<double>().transpose().array();
      for (std::size_t k = 0; k < targets.size(); ++k)
        costs.col(Index(k)) += beliefs.transpose() * extra_cost(targets[k], now, situation, scratch).matrix();
    }
    for (std::size_t z = 0; z < present.size(); ++z) {
      Branch& branch = branches_.emplace_back(Branch{step, z, {{0, GridRule::end}}});
      for (std::size_t k = 0; k < targets.size(); ++k) branch.costs.emplace_back(costs(Index(z), Index(k)), targets[k]);
      std::ranges::sort(branch.costs);
    }
  }

  const std::vector<GridRule::Step>& steps_;
  const PartModel& model_;
  const Prices& prices_;
  const Waiting& waiting_;
  RuleEvaluation evaluation_;
  std::vector<std::size_t> targets_;
  std::vector<Branch> branches_;
  std::vector<bool> is_dropped_;
  std::map<std::pair<std::size_t, Situation>, Costs> extra_costs_;
};

}  // namespace

GridRule pruned(GridRule rule, const PartModel& model, const Prices& prices, const Vector& belief,
                std::size_t most_steps) {
  const Waiting waiting(model, prices);
  // Once the rule is small enough, a few more rounds let its results settle on their best steps.
  constexpr std::size_t settling_rounds = 4;
  for (std::size_t settled = 0; settled < settling_rounds && !rule.steps().empty();) {
    const std::size_t excess = rule.steps().size() - std::min(rule.steps().size(), most_steps);
    const auto count = static_cast<std::size_t>(std::ceil(dropped_share * static_cast<double>(excess)));
    GridRule smaller = Pruner(rule, model, prices, waiting, belief).without(count);
    if (excess == 0 && smaller == rule) break;
    if (excess == 0) ++settled;
    rule = std::move(smaller);
  }
  return rule;
}

}  // namespace rbmo::policy
