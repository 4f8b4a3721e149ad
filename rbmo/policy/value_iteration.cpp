#include "rbmo/policy/value_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "libcore/parallel.hpp"
#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {
namespace {

/// The weight of an action that the policy so far would not take, over that of its own.
constexpr double exploration = 0.08;
/// Before there is a policy, beliefs are collected as if a part were inspected this often in its service.
constexpr double first_inspections = 4;
/// Even an unlikely situation needs some plans, or nothing would ever be found to gain by leading to it.
constexpr std::size_t least_beliefs = 3;

struct WeightedBelief {
  Vector belief;  // It sums to 1.
  double weight;
  double priority = 0;
};

using Arrivals = std::map<Situation, std::vector<WeightedBelief>>;

class BeliefCollector {
 public:
  /// `idle` has only the plans that do nothing. Without a `guide`, actions are taken at random.
  BeliefCollector(const ValueFunction& idle, const ValueFunction* guide, const ValueIterationOptions& options)
      : model_(idle.model()), idle_(idle), guide_(guide), options_(options) {}

  /// For each epoch, the beliefs in each situation.
  std::vector<std::map<Situation, Vectors>> collect(const Vectors& starts, RandomStream random) {
    typical_cost_ = (guide_ != nullptr ? *guide_ : idle_).cost(0, model_.first_situation(), starts.row(0));
    std::vector<std::map<Situation, Vectors>> collected(model_.epochs.size());
    Arrivals arrivals;
    for (Index i = 0; i < starts.rows(); ++i) add(arrivals[model_.first_situation()], starts.row(i), 1);
    for (std::size_t e = 0; e < collected.size(); ++e) {
      throw_if_cancelled();
      thin(e, arrivals, random);
      Arrivals next;
      for (const auto& [situation, points] : arrivals) {
        Vectors& beliefs = collected[e][situation] = Vectors(std::ssize(points), model_.states(situation).count());
        for (Index i = 0; i < beliefs.rows(); ++i) beliefs.row(i) = points[std::size_t(i)].belief;
        if (e + 1 < collected.size()) follow(e, situation, beliefs, points, next);
      }
      arrivals = std::move(next);
    }
    return collected;
  }

 private:
  static void add(std::vector<WeightedBelief>& points, const Vector& belief, double weight) {
    constexpr float least_mass = 1e-30F;  // Single precision can scale no less.
    if (const float mass = belief.sum(); mass > least_mass) points.push_back({belief / mass, weight * mass});
  }

  /// Keeps a random sample, in which a belief's chance goes with its probability and with the risk at stake in it.
  void thin(std::size_t epoch, Arrivals& arrivals, RandomStream& random) const {
    std::erase_if(arrivals, [](const auto& entry) { return entry.second.empty(); });
    std::map<Situation, double> shares;
    std::array<double, 2> totals{};  // Of the part in service, and of repaired ones.
    for (auto& [situation, points] : arrivals) {
      const auto at_stake = idle_.at(epoch, situation).costs.row(0);
      double sum = 0;
      for (WeightedBelief& point : points) {
        sum += point.priority = point.weight * (typical_cost_ + at_stake.dot(point.belief) + 1e-30);
        point.priority /= -std::log(random.uniform());  // Efraimidis and Spirakis's weighted sampling.
      }
      totals[situation.population > 0 ? 1 : 0] += shares[situation] = std::sqrt(sum);
    }
    for (auto& [situation, points] : arrivals) {
      const bool is_repaired = situation.population > 0;
      const double total = totals[is_repaired ? 1 : 0], share = total > 0 ? shares[situation] / total : 0;
      const auto budget = static_cast<double>(is_repaired ? options_.repaired_beliefs : options_.beliefs);
      const std::size_t kept = std::min(points.size(), least_beliefs + static_cast<std::size_t>(share * budget));
      std::ranges::stable_sort(points, std::greater(), &WeightedBelief::priority);
      points.resize(kept);
    }
  }

  void follow(std::size_t epoch, const Situation& situation, const Vectors& beliefs,
              const std::vector<WeightedBelief>& points, Arrivals& next) const {
    std::vector<Action> taken(points.size());
    for (std::size_t i = 0; guide_ != nullptr && i < points.size(); ++i)
      taken[i] = guide_->at(epoch, situation).plans[guide_->best_plan(epoch, situation, points[i].belief)].action;
    for (const Action& action : model_.actions(epoch, situation)) {
      const double other = guide_ == nullptr && action.inspects()
                               ? std::max(exploration, first_inspections / static_cast<double>(model_.epochs.size()))
                               : exploration;
      const auto weight = [&](Index i) {
        return points[std::size_t(i)].weight * (action == taken[std::size_t(i)] ? 1 : other);
      };
      const Situation during = PartModel::during(situation, action), after = model_.after(epoch, situation, action);
      std::vector<WeightedBelief>& arriving = next[after];
      if (action.repairs() && model_.states(during).renewed.rows() == 1) {  // Then all lead to the same belief.
        if (arriving.empty()) add(arriving, model_.advanced(epoch, during, model_.states(during).renewed), 0);
        for (Index i = 0; !arriving.empty() && i < beliefs.rows(); ++i) arriving[0].weight += weight(i);
        continue;
      }
      const Prediction prediction = model_.predict(epoch, situation, action, beliefs);
      for (Index i = 0; i < beliefs.rows(); ++i) {
        for (const Vectors& later : prediction.arriving) add(arriving, later.row(i), weight(i));
      }
    }
  }

  const PartModel& model_;
  const ValueFunction& idle_;
  const ValueFunction* guide_;
  const ValueIterationOptions& options_;
  double typical_cost_ = 0;
};

}  // namespace

ValueFunction iterate_values(const PartModel& model, const Prices& prices, const Vectors& starts,
                             const ValueIterationOptions& options, RandomStream random, const ValueFunction* guide) {
  const risk::FlushDenormals flushed;
  const ValueFunction idle(model, prices);
  const auto first_cost = [&](const ValueFunction& values) {
    return values.cost(0, model.first_situation(), starts.row(0));
  };
  std::optional<ValueFunction> best;
  for (std::size_t sweep = 0; sweep < std::max<std::size_t>(options.sweeps, 1); ++sweep) {
    const auto beliefs = BeliefCollector(idle, best ? &*best : guide, options).collect(starts, random.child(sweep));
    ValueFunction values = idle;
    for (std::size_t e = beliefs.size(); e-- > 0;) {
      std::vector<const std::pair<const Situation, Vectors>*> situations;
      for (const auto& entry : beliefs[e]) situations.push_back(&entry);
      parallel_for(situations.size(), [&](std::size_t k) {
        const risk::FlushDenormals flushed_here;
        values.improve(e, situations[k]->first, situations[k]->second);
      });
    }
    if (!best || first_cost(values) <= first_cost(*best)) best = std::move(values);
  }
  return std::move(best).value();
}

}  // namespace rbmo::policy
