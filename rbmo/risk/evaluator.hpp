#pragma once

#include "rbmo/risk/verification.hpp"

namespace rbmo::risk {

/// A way to work out the risk of a schedule. Every problem that it is given holds the true damage model.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  /// The problem that stage 1 and the searches draw their many samples from. It differs from the given one in its
  /// model at most. `verify` may improve that model, so ask again after each call.
  [[nodiscard]] virtual samples::PlanningProblem problem_to_sample(samples::PlanningProblem problem) const = 0;

  /// The schedule's metrics from fresh samples, with intervals that allow for every error of this evaluator.
  /// `starts` are as for the free function `verify`. Calls with `options.pof_only` change nothing in the evaluator and
  /// may run in parallel; any other call must have it to itself.
  [[nodiscard]] virtual Verification verify(const samples::PlanningProblem& problem,
                                            const maintenance::Schedule& schedule,
                                            const ByPopulation<sampling::Proposal>& starts,
                                            const VerificationOptions& options, RandomStream random,
                                            Context& context) = 0;
};

/// Recursive probability integration (RPI) over importance samples of the problem's own model.
class RpiEvaluator final : public Evaluator {
 public:
  [[nodiscard]] samples::PlanningProblem problem_to_sample(samples::PlanningProblem problem) const override {
    return problem;
  }

  [[nodiscard]] Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& schedule,
                                    const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                                    RandomStream random, Context& context) override {
    return risk::verify(problem, schedule, starts, options, random, context);
  }
};

}  // namespace rbmo::risk
