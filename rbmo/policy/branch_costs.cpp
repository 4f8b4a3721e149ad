#include "rbmo/policy/branch_costs.hpp"

#include <algorithm>
#include <iterator>
#include <mutex>
#include <numeric>
#include <shared_mutex>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {
namespace {

/// A result may be sent to one of this many steps, which are the likeliest.
constexpr std::size_t most_targets = 64;

Eigen::ArrayXd in_double(const Vector& values) { return values.transpose().cast<double>(); }

}  // namespace

double Branch::cost_of(std::size_t other) const {
  const auto found = std::ranges::find(targets, other, &Target::step);
  return found == targets.end() ? infinity : found->cost;
}

/// Those of one rule.
class BranchCosts::Tables {
 public:
  Tables(const BranchCosts& owner, const GridRule& rule) : owner_(owner), model_(owner.model_), steps_(rule.steps()) {
    const RuleEvaluation evaluation = evaluate(rule, model_, owner.prices_, owner.belief_);
    std::vector<double> chances;
    for (const auto& arrivals : evaluation.arrivals) {
      chances.push_back(0);
      for (const auto& entry : arrivals) chances.back() += entry.second.sum();
    }
    targets_.resize(steps_.size());
    std::iota(targets_.begin(), targets_.end(), 0);
    std::ranges::stable_sort(targets_, std::greater(), [&](std::size_t step) { return chances[step]; });
    targets_.resize(std::min(targets_.size(), most_targets));
    std::vector<std::vector<Branch>> by_step(1 + steps_.size());
    parallel_for(by_step.size(), [&](std::size_t k) {
      by_step[k] = k == 0 ? branches_of(GridRule::end, {{Situation(), owner.belief_}})
                          : branches_of(k - 1, evaluation.arrivals[k - 1]);
    });
    for (std::vector<Branch>& own : by_step) std::ranges::move(own, std::back_inserter(branches));
  }

  std::vector<Branch> branches;

 private:
  /// The least gap is counted from a repair too, since the inspection before that may differ from one part to another.
  [[nodiscard]] bool may_follow(std::size_t step, std::size_t target) const {
    if (step != GridRule::end && steps_[target].epoch <= steps_[step].epoch) return false;
    while (target != GridRule::end && steps_[target].action.repairs()) target = steps_[target].next[0];
    const std::size_t earliest =
        step == GridRule::end ? model_.first_rest : PolicyProblem::step_of(steps_[step].epoch) + model_.least_gap;
    return target == GridRule::end || PolicyProblem::step_of(steps_[target].epoch) >= earliest;
  }

  /// What waiting for the target and going on from there costs, over doing nothing, at the start of this step of the
  /// grid.
  Costs extra_cost(std::size_t target, std::size_t now, const Situation& situation) {
    const std::size_t later_age = situation.age + PolicyProblem::step_of(steps_[target].epoch) - now;
    return owner_.carried_back(extra_cost(target, {situation.population, later_age}), situation, later_age);
  }

  /// The same when the step is due.
  const Costs& extra_cost(std::size_t position, const Situation& situation) {
    {
      const std::shared_lock lock(guard_);
      if (const auto known = extra_costs_.find({position, situation}); known != extra_costs_.end())
        return known->second;
    }
    const auto& [epoch, action, next] = steps_[position];
    const std::size_t now = PolicyProblem::step_of(epoch);
    Costs costs =
        Costs::Constant(model_.states(situation).count(), owner_.prices_.work(model_, epoch, situation, action));
    if (action.inspects()) {
      const Vectors& results = model_.results(situation, action.which);
      for (std::size_t z = 0; z < next.size(); ++z) {
        if (next[z] != GridRule::end)
          costs += results.row(Index(z)).transpose().cast<double>().array() * extra_cost(next[z], now, situation);
      }
    } else {
      const Situation renewed = PartModel::during(situation, action);
      Costs later = owner_.idle(now, renewed);
      if (next[0] != GridRule::end) later += extra_cost(next[0], now, renewed);
      costs += in_double(model_.before_repair(situation, action.which, later.cast<float>().matrix().transpose())) -
               owner_.idle(now, situation);
    }
    const std::lock_guard lock(guard_);  // Another thread may have found the same costs meanwhile.
    return extra_costs_.try_emplace({position, situation}, std::move(costs)).first->second;
  }

  std::vector<Branch> branches_of(std::size_t step, const std::map<Situation, Vector>& arrivals) {
    const bool is_start = step == GridRule::end;
    const Action action = is_start ? Action() : steps_[step].action;
    const std::size_t now = is_start ? 0 : PolicyProblem::step_of(steps_[step].epoch);
    const std::vector<std::size_t> present = is_start ? std::vector<std::size_t>{0} : steps_[step].next;
    std::vector<std::size_t> targets = present;
    std::ranges::copy_if(targets_, std::back_inserter(targets),
                         [&](std::size_t target) { return may_follow(step, target); });
    std::ranges::sort(targets);
    targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
    std::erase(targets, GridRule::end);

    std::map<Situation, Vector> worked;
    for (const auto& [situation, belief] : arrivals) {
      const Vector own = action.repairs() ? Vector(model_.repaired(situation, action.which, belief)) : belief;
      const auto [entry, is_new] = worked.try_emplace(PartModel::during(situation, action), own);
      if (!is_new) entry->second += own;
    }
    Eigen::MatrixXd costs = Eigen::MatrixXd::Zero(std::ssize(present), std::ssize(targets));
    for (const auto& [situation, belief] : worked) {
      Eigen::MatrixXd beliefs = belief.cast<double>().transpose().replicate(1, costs.rows());
      if (action.inspects())
        beliefs.array() *= model_.results(situation, action.which).cast<double>().transpose().array();
      for (std::size_t k = 0; k < targets.size(); ++k)
        costs.col(Index(k)) += beliefs.transpose() * extra_cost(targets[k], now, situation).matrix();
    }
    std::vector<Branch> own;
    for (std::size_t z = 0; z < present.size(); ++z) {
      Branch& branch = own.emplace_back(Branch{step, z, present[z], {{0, GridRule::end}}});
      for (std::size_t k = 0; k < targets.size(); ++k)
        branch.targets.push_back({costs(Index(z), Index(k)), targets[k]});
      std::ranges::sort(branch.targets);
    }
    return own;
  }

  const BranchCosts& owner_;
  const PartModel& model_;
  const std::vector<GridRule::Step>& steps_;
  std::vector<std::size_t> targets_;
  std::map<std::pair<std::size_t, Situation>, Costs> extra_costs_;
  std::shared_mutex guard_;
};

BranchCosts::BranchCosts(const PartModel& model, const Prices& prices, const Vector& belief)
    : model_(model), prices_(prices), belief_(belief) {
  const std::size_t steps = PolicyProblem::step_of(model.epochs.size());
  for (std::size_t p = 0; p < model.populations.size(); ++p) {
    const States& states = model.populations[p];
    std::vector<Costs>& whole = whole_.emplace_back(1, Costs::Ones(states.count()));
    for (const Transition& step : states.transitions) whole.push_back((whole.back() * in_double(step.stays)).eval());
    for (std::size_t birth = 0; birth < (p == 0 ? 1 : steps); ++birth) {
      std::vector<Costs>& idle = idle_[{p, birth}] = {steps - birth + 1, Costs::Zero(states.count())};
      for (std::size_t age = steps - birth; age-- > 0;) {
        idle[age] = in_double(prices.risk(model, PolicyProblem::repair_epoch(birth + age), {p, age})) +
                    carried_back(idle[age + 1], {p, age}, age + 1);
      }
    }
  }
}

std::vector<Branch> BranchCosts::of(const GridRule& rule) const {
  return rule.steps().empty() ? std::vector<Branch>() : Tables(*this, rule).branches;
}

const BranchCosts::Costs& BranchCosts::idle(std::size_t step, const Situation& situation) const {
  return idle_.at({situation.population, step - situation.age})[situation.age];
}

BranchCosts::Costs BranchCosts::carried_back(const Costs& later, const Situation& situation,
                                             std::size_t later_age) const {
  if (situation.age == later_age) return later;
  const std::vector<Costs>& whole = whole_[situation.population];
  const auto stays = whole[later_age] / whole[situation.age].max(1e-300);
  if (model_.failure_ends_service) return stays * later;
  return stays * later + (1 - stays) * later[later.size() - 1];
}

}  // namespace rbmo::policy
