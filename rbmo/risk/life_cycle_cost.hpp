#pragma once

#include <algorithm>
#include <cstddef>

#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// Sums the expected present cost of a plan, and the risk and the repairs that it rests on. Events must be added in the
/// order of time, and a failure at the time of an inspection comes before it. A `discount` is the problem's discount
/// factor at the time of the event.
class LifeCycleCost {
 public:
  explicit LifeCycleCost(const samples::PlanningProblem& problem) : problem_(&problem) {}

  /// A failure ends the service, and with it all further costs.
  void add_failures(double probability) { pof_ += probability; }
  /// Takes the sum of some failures' probabilities, each times its discount. This alone may come in any order.
  void pay_for_failures(double discounted_probability) {
    failure_cost_ += discounted_probability * problem_->service.failure_cost.value_or(0);
  }
  /// Only a part that is still in service pays for the inspection. A find is repaired, and paid for, at once.
  void add_inspection(std::size_t method, double discount, double find_probability) {
    inspection_cost_ += discount * in_service(pof_) * problem_->methods[method].cost;
    add_repair(problem_->repair, discount, find_probability);
  }

  [[nodiscard]] double pof() const { return pof_; }
  [[nodiscard]] double expected_repairs() const { return repairs_; }
  [[nodiscard]] double inspection_cost() const { return inspection_cost_; }
  [[nodiscard]] double repair_cost() const { return repair_cost_; }
  [[nodiscard]] double failure_cost() const { return failure_cost_; }
  [[nodiscard]] double total() const { return inspection_cost_ + repair_cost_ + failure_cost_; }

  /// The probability of being in service. An estimate of `pof` may exceed 1.
  [[nodiscard]] static double in_service(double pof) { return std::max(0.0, 1 - pof); }

 private:
  void add_repair(const maintenance::Repair& repair, double discount, double probability) {
    repairs_ += probability;
    repair_cost_ += discount * probability * repair.cost;
  }

  const samples::PlanningProblem* problem_;
  double pof_ = 0, repairs_ = 0, inspection_cost_ = 0, repair_cost_ = 0, failure_cost_ = 0;
};

/// A lower bound, under the same rules, on what this many further inspections cost a part that is in service.
[[nodiscard]] double least_cost(const samples::PlanningProblem& problem, std::size_t inspections);

}  // namespace rbmo::risk
