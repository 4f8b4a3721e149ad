#pragma once

#include <map>
#include <memory>
#include <string>

#include "rbmo/risk/evaluator.hpp"
#include "rbmo/surrogate/tail_check.hpp"
#include "rbmo/surrogate/trainer.hpp"

namespace rbmo::surrogate {

struct SurrogateOptions {
  FitSettings fit;
  std::size_t budget;         // The runs that the surrogate may make. At least `least_budget`.
  std::size_t stated_budget;  // The study's `accuracy.max_model_runs`, for messages.
};

/// The fewest runs that can both fit a surrogate and measure its error.
[[nodiscard]] std::size_t least_budget(std::size_t dimension);

/// An evaluator for a model that is too slow to sample. It lets another evaluator work on a kriging fit of the model,
/// and widens the intervals by the fit's measured error. Each verification adds true runs where that error bears on
/// the schedule, until the metrics have their accuracy or the budget is spent. docs/few-runs.md gives the method.
class AdaptiveSurrogate final : public risk::Evaluator {
 public:
  /// It makes no run yet. Every problem that it is given must have this model's inputs.
  AdaptiveSurrogate(std::unique_ptr<risk::Evaluator> wrapped, std::shared_ptr<const damage::DamageModel> true_model,
                    SurrogateOptions options, RandomStream random);

  /// Runs the initial design for those of the problem's populations that have had none. It must come before the
  /// problem is sampled or verified. With `more_plans`, each verification leaves most of the runs for later ones.
  void prepare(const samples::PlanningProblem& problem, bool with_repairs, bool more_plans, Context& context);

  /// The problem with the current fit as its model.
  [[nodiscard]] samples::PlanningProblem problem_to_sample(samples::PlanningProblem problem) const override;

  [[nodiscard]] risk::Verification verify(const samples::PlanningProblem& problem,
                                          const maintenance::Schedule& schedule,
                                          const risk::ByPopulation<sampling::Proposal>& starts,
                                          const risk::VerificationOptions& options, RandomStream random,
                                          Context& context) override;

  /// The true runs in the fit, saved ones included.
  [[nodiscard]] std::size_t training_runs() const { return trainer_.training_runs(); }
  [[nodiscard]] HoldoutErrors holdout_errors() const { return trainer_.holdout().errors(); }

 private:
  /// The tail checks of the populations that the verification has sampled.
  [[nodiscard]] TailChecks tail_checks(const samples::PlanningProblem& problem, const risk::Verification& verification,
                                       const risk::VerificationOptions& options);
  /// The runs that training may take while enough are held back for the tail probes, which come last.
  [[nodiscard]] std::size_t runs_before_probes(const TailChecks& checks, const risk::RiskMetrics& metrics, double error,
                                               bool has_probed) const;
  /// Allows for the tails, samples the true model if that gives narrower intervals, and words any shortfall.
  /// `surrogate_error` is relative, and infinite if it has not been measured where the risk lies.
  void conclude(const samples::PlanningProblem& pessimistic, const maintenance::Schedule& schedule,
                const risk::VerificationOptions& options, double surrogate_error, RandomStream random,
                risk::Verification& verification);

  std::unique_ptr<risk::Evaluator> wrapped_;
  SurrogateOptions options_;
  RandomStream random_;
  Trainer trainer_;
  std::map<std::string, TailCheck> tail_checks_;  // One for each population that has had its initial design.
  bool more_plans_ = false;
};

}  // namespace rbmo::surrogate
