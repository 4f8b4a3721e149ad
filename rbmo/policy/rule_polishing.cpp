#include "rbmo/policy/rule_polishing.hpp"

#include <algorithm>
#include <optional>

#include "libcore/parallel.hpp"
#include "rbmo/policy/branch_costs.hpp"
#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {
namespace {

/// An evaluation takes a time that goes with the square of the grid's steps. This is their count, times that square.
constexpr double polishing_work = 6e5, most_evaluations = 1500;
constexpr std::size_t tried_redirections = 24;
/// A change must save this share of the cost.
constexpr double least_saving = 1e-4;

/// Whether each step's work may be done at its time, after the steps that lead to it.
bool is_possible(const std::vector<GridRule::Step>& steps, const PartModel& model) {
  const auto keeps_gap = [&](std::size_t next, std::size_t earliest) {
    while (next != GridRule::end && steps[next].action.repairs()) next = steps[next].next[0];
    return next == GridRule::end || PolicyProblem::step_of(steps[next].epoch) >= earliest;
  };
  for (const auto& [epoch, action, all_next] : steps) {
    if (epoch >= model.epochs.size() ||
        !(action.inspects() ? model.epochs[epoch].inspects : model.epochs[epoch].repairs))
      return false;
    for (const std::size_t next : all_next) {
      if (next != GridRule::end && steps[next].epoch <= epoch) return false;
      if (action.inspects() && !keeps_gap(next, PolicyProblem::step_of(epoch) + model.least_gap)) return false;
    }
  }
  return keeps_gap(0, model.first_rest);
}

/// Each step one time earlier and later. The repairs that follow an inspection at once move with it, as copies.
void add_shifted(const GridRule& rule, const PartModel& model, std::vector<GridRule>& rules) {
  for (std::size_t moved = 0; moved < rule.steps().size(); ++moved) {
    const std::size_t epoch = rule.steps()[moved].epoch;
    for (const std::size_t later : {epoch - 2, epoch + 2}) {
      std::vector<GridRule::Step> steps = rule.steps();
      steps[moved].epoch = later;
      for (std::size_t z = 0; z < steps[moved].next.size(); ++z) {
        const std::size_t next = steps[moved].next[z];
        if (next == GridRule::end || PolicyProblem::step_of(steps[next].epoch) != PolicyProblem::step_of(epoch))
          continue;
        steps[moved].next[z] = steps.size();
        steps.push_back({later + 1, steps[next].action, steps[next].next});
      }
      if (!is_possible(steps, model)) continue;
      if (GridRule shifted(steps, 0); shifted.steps().size() <= rule.steps().size())
        rules.push_back(std::move(shifted));
    }
  }
}

/// Those that save most for the risk that they add.
void add_redirected(const GridRule& rule, const std::vector<Branch>& plain, const std::vector<Branch>& limited,
                    double cost, std::vector<GridRule>& rules) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> changes;
  for (std::size_t b = 0; b < plain.size(); ++b) {
    for (const auto& [own, step] : plain[b].targets) {
      const double saving = plain[b].cost_of(plain[b].target) - own;
      const double loss = limited[b].cost_of(step) - limited[b].cost_of(plain[b].target);
      if (saving > least_saving * cost) changes.emplace_back(loss / saving, b, step);
    }
  }
  std::ranges::sort(changes);
  changes.resize(std::min(changes.size(), tried_redirections));
  for (const auto& [rank, b, step] : changes) {
    std::vector<GridRule::Step> steps = rule.steps();
    if (b > 0) steps[plain[b].step].next[plain[b].result] = step;
    rules.emplace_back(steps, b > 0 ? 0 : step);
  }
}

}  // namespace

GridRule polished(GridRule rule, const PartModel& model, const Prices& prices, const Prices& limited,
                  const Vector& belief, const std::function<bool(const RuleEvaluation&)>& is_allowed) {
  const BranchCosts plain_costs(model, prices, belief), limited_costs(model, limited, belief);
  const auto steps = static_cast<double>(PolicyProblem::step_of(model.epochs.size()));
  double cost = evaluate(rule, model, prices, belief).total();
  for (double left = std::min(most_evaluations, polishing_work / (steps * steps)); left > 0;) {
    std::vector<GridRule> rules;
    add_redirected(rule, plain_costs.of(rule), limited_costs.of(rule), cost, rules);
    add_shifted(rule, model, rules);
    std::vector<double> costs(rules.size());
    parallel_for(rules.size(), [&](std::size_t k) {
      const RuleEvaluation evaluation = evaluate(rules[k], model, prices, belief);
      costs[k] = is_allowed(evaluation) ? evaluation.total() : infinity;
    });
    left -= static_cast<double>(rules.size());
    const auto best = std::ranges::min_element(costs);
    if (best == costs.end() || !(*best < cost * (1 - least_saving))) break;
    cost = *best;
    rule = std::move(rules[std::size_t(best - costs.begin())]);
  }
  return rule;
}

}  // namespace rbmo::policy
