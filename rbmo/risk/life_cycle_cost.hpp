#pragma once

#include <algorithm>
#include <cstddef>

#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// How often something is expected to be done, and the expected present value of what that costs.
struct Work {
  double count = 0, cost = 0;
};

/// The positions in a list of a plan's work.
struct WorkItem {
  /// The scheduled inspections are listed only where parts depart from the schedule. Elsewhere every part in service
  /// has them, which gives their count with less scatter.
  enum : std::size_t { scheduled_inspections, follow_ups, false_calls, left_alone, first_response };

  /// The finds that get this response. The cost is that of their repair, or of their follow-ups.
  [[nodiscard]] static std::size_t response(std::size_t position) { return first_response + position; }
  /// The finds at this inspection of the plan. Under `restart` they are those of the original part.
  [[nodiscard]] static std::size_t finds(const samples::PlanningProblem& problem, std::size_t inspection) {
    return response(problem.responses.size()) + inspection;
  }
  /// There is no list where every find is repaired, since the repairs then say it all.
  [[nodiscard]] static std::size_t count(const samples::PlanningProblem& problem, std::size_t inspections) {
    return problem.repairs_every_find() ? 0 : finds(problem, inspections);
  }
};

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
  /// An inspection at its planned time. Only a part that is still in service pays for it, and only if it is made.
  void add_inspection(std::size_t method, double discount) {
    const double made = in_service(pof_) * problem_->methods[method].performed;
    add_inspections({made, discount * made * problem_->methods[method].cost});
  }
  /// A repair is paid for at once.
  void add_repair(std::size_t repair, double discount, double probability) {
    add_repairs({probability, discount * probability * problem_->repairs[repair].cost});
  }
  // These two may come in any order.
  void add_inspections(const Work& work) {
    inspections_ += work.count;
    inspection_cost_ += work.cost;
  }
  void add_repairs(const Work& work) {
    repairs_ += work.count;
    repair_cost_ += work.cost;
  }

  [[nodiscard]] double pof() const { return pof_; }
  [[nodiscard]] double expected_inspections() const { return inspections_; }
  [[nodiscard]] double expected_repairs() const { return repairs_; }
  [[nodiscard]] double inspection_cost() const { return inspection_cost_; }
  [[nodiscard]] double repair_cost() const { return repair_cost_; }
  [[nodiscard]] double failure_cost() const { return failure_cost_; }
  [[nodiscard]] double total() const { return inspection_cost_ + repair_cost_ + failure_cost_; }

  /// The probability of being in service. An estimate of `pof` may exceed 1.
  [[nodiscard]] static double in_service(double pof) { return std::max(0.0, 1 - pof); }

 private:
  const samples::PlanningProblem* problem_;
  double pof_ = 0, inspections_ = 0, repairs_ = 0, inspection_cost_ = 0, repair_cost_ = 0, failure_cost_ = 0;
};

/// A lower bound, under the same rules, on what this many further inspections cost a part that is in service.
[[nodiscard]] double least_cost(const samples::PlanningProblem& problem, std::size_t inspections);

}  // namespace rbmo::risk
