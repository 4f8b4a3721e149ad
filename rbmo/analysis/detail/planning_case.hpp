#pragma once

#include <optional>

#include "rbmo/analysis/detail/model_budget.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"
#include "rbmo/analysis/detail/sample_cache.hpp"
#include "rbmo/planning/planner.hpp"

namespace rbmo::analysis {

/// What is asked of one plan, beyond the study's own `plan`.
struct PlanRequest {
  std::optional<GivenPlan> given;  // Without one, the best plan is searched for.
  bool verify = true;
  bool extras = true;          // The best even plan, the slip windows and the risk map.
  bool is_comparison = false;  // Of a second plan, whose samples must be independent of the first's.
  /// Samples of the original part to take in place of stage 1's, or null.
  std::shared_ptr<const samples::SampleSet> original;
};

/// A study's problem, with the samples and any surrogate that serve all of its plans.
struct PlanningCase {
  samples::PlanningProblem problem;
  SharedSurrogate surrogate;
  SampleCache cache;

  /// The surrogate if there is one, and else plain RPI.
  [[nodiscard]] std::shared_ptr<risk::Evaluator> evaluator() const;

  /// Evaluates the request's plan, or else finds the best one. The problem's methods become those of a given plan.
  [[nodiscard]] planning::Assessment solve(const Study& study, const PlanRequest& request, Context& context);
  /// Finds the best plan for a variant of the problem, whose samples the cache has been provided with. There must be no
  /// surrogate. Any number of threads may call it at once.
  [[nodiscard]] planning::Assessment optimize_variant(const Study& study, const samples::PlanningProblem& variant,
                                                      const PlanRequest& request, Context& context) const;
};

/// Throws `InputError` if the study gives a search nothing to choose from, or nothing to go by.
void check_search(const Study& study, const samples::PlanningProblem& problem);

/// It uses the caller's samples and storage, unless its own depend on more than a fingerprint covers: on evidence, on
/// survival until now, or on a surrogate.
[[nodiscard]] PlanningCase planning_case(const Study& study, samples::PlanningProblem problem, const Samples& given,
                                         const SampleStorage& storage, Context& context);

}  // namespace rbmo::analysis
