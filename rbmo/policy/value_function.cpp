#include "rbmo/policy/value_function.hpp"

#include <algorithm>
#include <set>

namespace rbmo::policy {
namespace {

/// An action is taken only if it saves this share of the cost. A smaller gain may be rounding.
constexpr double least_gain = 1e-6;

}  // namespace

ValueFunction::ValueFunction(const PartModel& model, Prices prices)
    : model_(&model), prices_(std::move(prices)), sets_(model.epochs.size() + 1) {
  const std::size_t last = model.epochs.size();
  sets_[0][model.first_situation()];
  for (std::size_t e = 0; e < last; ++e) {
    for (const auto& entry : sets_[e]) {
      for (const Action& action : model.actions(e, entry.first)) sets_[e + 1][model.after(e, entry.first, action)];
    }
  }
  const ConditionalPlan idle{{}, {0}};
  for (std::size_t e = last + 1; e-- > 0;) {
    for (auto& [situation, set] : sets_[e]) {
      set.plans = {idle};
      set.costs = e == last ? Vector::Zero(model.states(situation).count()).eval() : costs_of(e, situation, idle);
    }
  }
}

std::uint32_t ValueFunction::best_plan(std::size_t epoch, const Situation& situation, const Vector& belief) const {
  Index best = 0;
  (at(epoch, situation).costs * belief.transpose()).minCoeff(&best);
  return static_cast<std::uint32_t>(best);
}

double ValueFunction::cost(std::size_t epoch, const Situation& situation, const Vector& belief) const {
  return (at(epoch, situation).costs * belief.transpose()).minCoeff();
}

std::vector<Backup> ValueFunction::back_up(const Prediction& prediction) const {
  const Vectors& worked = prediction.worked;
  std::vector<Backup> backups(static_cast<std::size_t>(worked.rows()), {{prediction.action}});
  if (model_->epochs[prediction.epoch].advances) {
    const Vector risk = prices_.risk(*model_, prediction.epoch, prediction.during);
    for (Index i = 0; i < worked.rows(); ++i) backups[std::size_t(i)].cost = worked.row(i).dot(risk);
  }
  const Vectors& costs = at(prediction.epoch + 1, prediction.after).costs;
  Vectors totals;
  for (const Vectors& arriving : prediction.arriving) {
    totals.noalias() = arriving * costs.transpose();
    for (Index i = 0; i < totals.rows(); ++i) {
      Index best = 0;
      backups[std::size_t(i)].cost += totals.row(i).minCoeff(&best);
      backups[std::size_t(i)].plan.next.push_back(static_cast<std::uint32_t>(best));
    }
  }
  return backups;
}

Vector ValueFunction::costs_of(std::size_t epoch, const Situation& situation, const ConditionalPlan& plan) const {
  const Action& action = plan.action;
  const Situation during = PartModel::during(situation, action), after = model_->after(epoch, situation, action);
  const Vectors& later = at(epoch + 1, after).costs;
  Vectors costs = later.row(plan.next[0]);
  if (action.inspects()) {
    const Vectors& results = model_->results(after, action.which);
    costs.setZero();
    for (Index z = 0; z < results.rows(); ++z)
      costs += results.row(z).cwiseProduct(later.row(plan.next[std::size_t(z)]));
  }
  costs = model_->before_step(epoch, during, std::move(costs)) + prices_.risk(*model_, epoch, during);
  if (action.repairs()) costs = model_->before_repair(situation, action.which, costs);
  return costs.array() + static_cast<float>(prices_.work(*model_, epoch, situation, action));
}

void ValueFunction::improve(std::size_t epoch, const Situation& situation, const Vectors& beliefs) {
  std::vector<Backup> best;
  for (const Action& action : model_->actions(epoch, situation)) {
    std::vector<Backup> backups = back_up(model_->predict(epoch, situation, action, beliefs));
    const double work = prices_.work(*model_, epoch, situation, action);
    for (std::size_t i = 0; i < best.size(); ++i) {
      backups[i].cost += work * beliefs.row(Index(i)).sum();
      if (backups[i].cost < best[i].cost * (1 - least_gain)) best[i] = std::move(backups[i]);
    }
    if (!action.is_work()) best = std::move(backups);
  }
  PlanSet& set = sets_[epoch].at(situation);
  std::set<ConditionalPlan> known(set.plans.begin(), set.plans.end());
  for (Backup& backup : best) {
    if (known.insert(backup.plan).second) set.plans.push_back(std::move(backup.plan));
  }
  const Index first = set.costs.rows();
  set.costs.conservativeResize(std::ssize(set.plans), Eigen::NoChange);
  for (Index k = first; k < set.costs.rows(); ++k)
    set.costs.row(k) = costs_of(epoch, situation, set.plans[std::size_t(k)]);
}

}  // namespace rbmo::policy
