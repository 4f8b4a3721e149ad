#pragma once

#include <map>

#include "rbmo/damage/budgeted_model.hpp"
#include "rbmo/risk/verification.hpp"
#include "rbmo/surrogate/error_bound.hpp"
#include "rbmo/surrogate/tail_check.hpp"

namespace rbmo::surrogate {

struct SurrogateOptions {
  FitSettings fit;
  std::size_t budget;         // Of runs from now on. At least `least_budget`.
  std::size_t stated_budget;  // For messages.
};

/// The fewest runs that can both fit a surrogate and measure its error.
[[nodiscard]] std::size_t least_budget(std::size_t dimension);

/// The surrogate against runs that it had not learnt when it predicted them.
struct Validation {
  std::size_t runs = 0;
  ByAspect errors{};                  // Root mean squares.
  ByAspect excess{};                  // How many times kriging's own deviations those were; at least 1.
  std::optional<double> slope_error;  // Relative; measured only for a study with flights.
  std::vector<double> true_lives, predicted_lives;
};

/// A stand-in that learns as it verifies: it spends runs where its error bears on the plan, until the figures have
/// their accuracy or the budget is spent. It is the one model that changes, and only within `prepare` and `verify`,
/// which must then have it to themselves. A verification of the `pof_only` kind makes no runs, and may be one of many.
class AdaptiveSurrogate : public risk::StandIn {
 public:
  AdaptiveSurrogate(std::shared_ptr<const DamageModel> truth, SurrogateOptions options, RandomStream random);

  /// Makes the first runs for those of the problem's populations that have had none. It must come before any history
  /// is asked for. With `more_plans`, each verification leaves most of the runs for later ones.
  void prepare(const samples::PlanningProblem& problem, bool with_repairs, bool more_plans, Context& context) const;

  [[nodiscard]] risk::Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                          const risk::ByPopulation<sampling::Proposal>& starts,
                                          const risk::VerificationOptions& options, RandomStream random,
                                          Context& context) const override;

  [[nodiscard]] std::size_t runs() const override { return truth_->runs(); }
  [[nodiscard]] damage::ModelTraits traits() const override { return {.has_strength = options_.fit.with_strength}; }
  /// The runs that it has learnt, saved ones included.
  [[nodiscard]] std::size_t learnt() const { return fit_ ? fit_->runs().size() : 0; }
  [[nodiscard]] Validation validation() const;

 private:
  struct Test {
    ByAspect errors, deviations;
    double true_life, predicted_life;
  };
  /// The change in ln life from a part to its twin.
  struct SlopeTest {
    double truth, predicted;
  };

  [[nodiscard]] std::unique_ptr<damage::Growth> run(std::span<const double> inputs) const override {
    return fit_->grow(inputs);
  }
  [[nodiscard]] std::size_t runs_left() const;
  [[nodiscard]] Bounds bounds(double confidence) const;
  /// Runs the model on the parts, tests the fit on the first `tested` of them, and fits anew. False if none was new.
  bool learn(const std::vector<Inputs>& parts, std::size_t tested, Context& context) const;
  /// Spends up to `count` runs on the candidates. False if none was new.
  bool learn_from(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
                  Context& context) const;
  /// Spends `count` runs where the plan's risk is, and tests the fit on all of them. False if none was new.
  bool audit(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
             Context& context) const;
  /// The problem with the fit at its worst within the errors that have been measured, which `SurrogateErrorBound`
  /// allows for. Only what is worse still is news from a probe.
  [[nodiscard]] samples::PlanningProblem at_its_worst(samples::PlanningProblem problem, double confidence) const;
  /// The checks of the populations that the verification has sampled.
  [[nodiscard]] TailChecks tail_checks(const samples::PlanningProblem& problem, const risk::Verification& verification,
                                       const risk::VerificationOptions& options) const;
  /// Does what can still be done for figures that missed the accuracy, and says if they still do. `own_error` is
  /// the surrogate's, and is infinite if it is not known.
  void settle(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
              const risk::VerificationOptions& options, double own_error, RandomStream random,
              risk::Verification& verification) const;
  void explore(const samples::PlanningProblem& problem, samples::Population::Kind kind, std::size_t count,
               RandomStream random, Context& context) const;

  std::shared_ptr<const damage::BudgetedModel> truth_;
  SurrogateOptions options_;
  RandomStream random_;
  mutable std::shared_ptr<const HistoryFit> fit_;
  mutable std::vector<Test> tests_;  // The latest.
  mutable std::vector<SlopeTest> slope_tests_;
  mutable std::map<std::string, TailCheck> tail_checks_;  // One for each population that has had its first runs.
  mutable bool more_plans_ = false;
  mutable bool has_been_surprised_ = false;  // By a run far from its prediction, as at a leap of the model.
};

}  // namespace rbmo::surrogate
