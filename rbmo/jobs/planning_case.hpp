#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/jobs/stock.hpp"
#include "rbmo/planning/planner.hpp"
#include "rbmo/study/study.hpp"
#include "rbmo/surrogate/adaptive_surrogate.hpp"

namespace rbmo::jobs {

/// Null without a budget.
using Surrogate = std::shared_ptr<surrogate::AdaptiveSurrogate>;

/// What a planning command asks for, beyond the study's own `plan`.
struct PlanRequest {
  std::optional<std::vector<double>> times;  // A given plan; without one, the best is searched for.
  std::vector<std::string> methods;          // For a given plan: one for all inspections, or one for each.
  bool verify = true;
  bool extras = true;  // The best even plan and the slip windows.
  bool fresh = false;  // Replace the store, whatever it holds.
};

/// The study's problem, with the methods and the repair of its `plan`, and the posterior of any evidence.
[[nodiscard]] samples::PlanningProblem problem_of(const study::Study& study, Context& context);

/// The request's times as a plan. The problem's methods become those that it uses. Throws `InputError`.
[[nodiscard]] maintenance::Schedule given_plan(const study::Study& study, const PlanRequest& request,
                                               samples::PlanningProblem& problem);

/// The stock for a problem: the folder's, unless the samples depend on more than a store's fingerprint covers.
[[nodiscard]] Stock stock_for(const study::Study& study, const samples::PlanningProblem& problem,
                              const Surrogate& surrogate, bool fresh, Context& context);

/// The surrogate if there is one, and else `rpi`.
[[nodiscard]] risk::Evaluator& evaluator_of(const Surrogate& surrogate, risk::RpiEvaluator& rpi);

/// A request's plan with its figures, and what they were worked out from.
struct Solution {
  samples::PlanningProblem problem;
  Surrogate surrogate;
  Stock stock;
  planning::Assessment result;
};

/// Rates the request's plan, or else finds the best one, on a surrogate if the study has a budget.
[[nodiscard]] Solution solve(const study::Study& study, const PlanRequest& request, Context& context);

/// The same for a problem and a stock that serve several plans.
[[nodiscard]] planning::Assessment solve(const study::Study& study, const samples::PlanningProblem& problem,
                                         const Surrogate& surrogate, const std::optional<maintenance::Schedule>& plan,
                                         const PlanRequest& request, Stock& stock, Context& context);

}  // namespace rbmo::jobs
