#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "rbmo/policy/decision_model.hpp"

namespace rbmo::policy {

/// An action, and what follows it for each result.
struct ConditionalPlan {
  Action action;
  std::vector<std::uint32_t> next;  // Positions among the next epoch's plans. There is one unless it inspects.

  auto operator<=>(const ConditionalPlan&) const = default;
};

/// The plans for one situation in one epoch. The first does nothing from then on.
struct PlanSet {
  std::vector<ConditionalPlan> plans;
  Vectors costs;  // For each plan, its expected cost from each state: its alpha vector.
};

/// The best plan that starts with a given action.
struct Backup {
  ConditionalPlan plan;
  double cost = 0;  // Without that of the action itself.
};

/// The least expected cost from any belief, as the least over sets of conditional plans. It refers to its model.
class ValueFunction {
 public:
  /// It starts with the plans that do nothing, in every situation that can arise.
  ValueFunction(const PartModel& model, Prices prices);

  [[nodiscard]] const PartModel& model() const { return *model_; }
  [[nodiscard]] const Prices& prices() const { return prices_; }

  /// `epoch` may be the count of epochs, where nothing is left to pay.
  [[nodiscard]] const std::map<Situation, PlanSet>& at(std::size_t epoch) const { return sets_[epoch]; }
  [[nodiscard]] const PlanSet& at(std::size_t epoch, const Situation& situation) const {
    return sets_[epoch].at(situation);
  }
  /// The position of the best plan for a belief.
  [[nodiscard]] std::uint32_t best_plan(std::size_t epoch, const Situation& situation, const Vector& belief) const;
  [[nodiscard]] double cost(std::size_t epoch, const Situation& situation, const Vector& belief) const;

  /// For each belief, the best that can follow the action.
  [[nodiscard]] std::vector<Backup> back_up(const Prediction& prediction) const;

  /// Adds the best plan for each of these beliefs. Later epochs must be done first. Situations of one epoch may be done
  /// in parallel.
  void improve(std::size_t epoch, const Situation& situation, const Vectors& beliefs);

 private:
  [[nodiscard]] Vector costs_of(std::size_t epoch, const Situation& situation, const ConditionalPlan& plan) const;

  const PartModel* model_;
  Prices prices_;
  std::vector<std::map<Situation, PlanSet>> sets_;
};

}  // namespace rbmo::policy
