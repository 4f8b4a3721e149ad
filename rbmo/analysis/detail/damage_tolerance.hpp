#pragma once

#include <memory>

#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/analysis/plan_result.hpp"

namespace rbmo::analysis {

/// The history of the part that the study's damage-tolerance rule assumes.
class AssumedCrack {
 public:
  /// It runs the model once. Throws `InputError` if the rule's flaw is not on that history.
  explicit AssumedCrack(const Study& study);

  /// Verifies the rule's plan with the responses of `assessment`, whose figures `result` has, and adds the comparison
  /// to the result. Where the rule gives no plan, it warns and adds nothing.
  void compare(PlanningCase& planned, const planning::Assessment& assessment, PlanResult& result,
               Context& context) const;

 private:
  const Study& study_;
  const planning::DamageToleranceOptions& rule_;
  std::vector<double> inputs_;
  std::unique_ptr<damage::Growth> growth_;
  double life_;
};

}  // namespace rbmo::analysis
