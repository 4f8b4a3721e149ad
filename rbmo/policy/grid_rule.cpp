#include "rbmo/policy/grid_rule.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>

#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {
namespace {

class RuleDecider final : public Decider {
 public:
  explicit RuleDecider(const std::vector<GridRule::Step>& steps) : steps_(steps) {}

  void decide(std::span<Action> actions) override { actions[0] = is_due() ? steps_[step_].action : Action(); }

  void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
    if (is_due()) step_ = steps_[step_].next[actions[0].inspects() ? results[0] : 0];
    ++epoch_;
  }

 private:
  [[nodiscard]] bool is_due() const { return step_ < steps_.size() && steps_[step_].epoch == epoch_; }

  const std::vector<GridRule::Step>& steps_;
  std::size_t step_ = 0, epoch_ = 0;
};

class RuleExtractor {
 public:
  explicit RuleExtractor(const ValueFunction& values) : values_(values) {}

  /// The first step of a plan that starts in this epoch.
  std::size_t first_step(std::size_t epoch, const Situation& situation, const ConditionalPlan& plan) {
    const Situation after = values_.model().after(epoch, situation, plan.action);
    GridRule::Step step{epoch, plan.action};
    for (const std::uint32_t next : plan.next) step.next.push_back(first_step(epoch + 1, after, next));
    if (!plan.action.is_work()) return step.next[0];
    steps.push_back(std::move(step));
    return steps.size() - 1;
  }

  std::size_t first_step(std::size_t epoch, const Situation& situation, std::uint32_t plan) {
    if (plan == 0) return GridRule::end;
    const auto key = std::tuple(epoch, situation, plan);
    if (const auto known = known_.find(key); known != known_.end()) return known->second;
    return known_[key] = first_step(epoch, situation, values_.at(epoch, situation).plans[plan]);
  }

  std::vector<GridRule::Step> steps;

 private:
  const ValueFunction& values_;
  std::map<std::tuple<std::size_t, Situation, std::uint32_t>, std::size_t> known_;
};

}  // namespace

GridRule::GridRule(const std::vector<Step>& steps, std::size_t first) {
  std::vector<std::optional<std::size_t>> positions(steps.size());
  std::map<Step, std::size_t> distinct;
  std::vector<Step> found;
  const std::function<std::size_t(std::size_t)> visit = [&](std::size_t given) {
    if (given == end) return end;
    if (positions[given]) return *positions[given];
    Step step = steps[given];
    for (std::size_t& next : step.next) next = visit(next);
    const auto [entry, is_new] = distinct.try_emplace(step, found.size());
    if (is_new) found.push_back(std::move(step));
    return *(positions[given] = entry->second);
  };
  visit(first);
  std::vector<std::size_t> order(found.size()), rank(found.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return found[k].epoch; });
  for (std::size_t k = 0; k < order.size(); ++k) rank[order[k]] = k;
  for (const std::size_t k : order) {
    for (std::size_t& next : steps_.emplace_back(std::move(found[k])).next) next = next == end ? end : rank[next];
  }
}

std::unique_ptr<Decider> GridRule::start() const { return std::make_unique<RuleDecider>(steps_); }

GridRule rule_of(const ValueFunction& values, Vectors belief, const std::vector<Action>& first) {
  const PartModel& model = values.model();
  RuleExtractor extractor(values);
  Situation situation = model.first_situation();
  std::size_t epoch = 0;
  for (; epoch + 1 < first.size(); ++epoch) {
    belief = model.advanced(epoch, situation, std::move(belief));
    situation = model.after(epoch, situation, {});
  }
  const ConditionalPlan plan = first.empty()
                                   ? values.at(0, situation).plans[values.best_plan(0, situation, belief)]
                                   : values.back_up(model.predict(epoch, situation, first.back(), belief))[0].plan;
  const std::size_t step = extractor.first_step(epoch, situation, plan);
  return {extractor.steps, step};
}

RuleEvaluation evaluate(const GridRule& rule, const PartModel& model, const Prices& prices, const Vector& belief) {
  const risk::FlushDenormals flushed;
  const std::vector<GridRule::Step>& steps = rule.steps();
  RuleEvaluation result{.failing = std::vector<double>(model.epochs.size())};
  result.arrivals.resize(steps.size());
  using Waiting = std::map<std::pair<std::size_t, Situation>, Vector>;  // By the step that is waited for.
  Waiting waiting{{{steps.empty() ? GridRule::end : 0, Situation()}, belief}};
  for (std::size_t e = 0; e < model.epochs.size(); ++e) {
    Waiting later;
    for (auto entry = waiting.begin(); entry != waiting.end();) {
      const auto [step, situation] = entry->first;
      // Most parts just wait for their next step, and their beliefs are carried on in place.
      if (step == GridRule::end || steps[step].epoch != e) {
        auto node = waiting.extract(entry++);
        Vector& carried = node.mapped();
        if (model.epochs[e].advances) {
          result.failing[e] += carried.dot(model.failing(e, situation));
          result.risk += carried.dot(prices.risk(model, e, situation));
          carried = model.advanced(e, situation, carried);
        }
        node.key().second = model.after(e, situation, {});
        if (const auto joined = later.insert(std::move(node)); !joined.inserted)
          joined.position->second += joined.node.mapped();
        continue;
      }
      const Vector& arriving = entry++->second;
      const Action action = steps[step].action;
      result.arrivals[step][situation] = arriving;
      result.work += prices.work(model, e, situation, action) * arriving.sum();
      Prediction next = model.predict(e, situation, action, arriving);
      if (model.epochs[e].advances) {
        result.failing[e] += next.worked.row(0).dot(model.failing(e, next.during));
        result.risk += next.worked.row(0).dot(prices.risk(model, e, next.during));
      }
      next.after.rest = 0;
      for (std::size_t z = 0; z < next.arriving.size(); ++z) {
        const auto [joined, is_new] = later.try_emplace({steps[step].next[z], next.after}, next.arriving[z]);
        if (!is_new) joined->second += next.arriving[z];
      }
    }
    waiting = std::move(later);
  }
  return result;
}

}  // namespace rbmo::policy
