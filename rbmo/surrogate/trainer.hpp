#pragma once

#include <memory>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/damage/budgeted_model.hpp"
#include "rbmo/samples/population.hpp"
#include "rbmo/surrogate/holdout.hpp"

namespace rbmo::surrogate {

/// The time of a kriging fit grows with the cube of its runs.
inline constexpr std::size_t most_training_runs = 1200;

/// A part on which a run might be spent, with its merit by each criterion.
struct TrainingCandidate {
  Inputs inputs;
  double influence = 0;     // How far the surrogate's error there could move the plan's metrics.
  double uncertainty = 0;   // Kriging's error bound there, times the probability that it could hide.
  double flight_share = 0;  // Its share in the worst flights, and a little for any other failure. 0 without flights.
  double risk_share = 0;    // Its share in the plan's probability of failure.
  Inputs neighbour;         // With a flight share: a part a little farther out, for the slope of the life.
};

/// Spends runs of the true model, tests the fit on them, and then fits again with them.
/// The functions that return a bool return whether any run was made.
class Trainer {
 public:
  Trainer(std::shared_ptr<const damage::DamageModel> true_model, FitSettings settings, std::size_t budget);

  /// Runs a space-filling design of `count` parts of one population, and then some that the first fit takes to fail.
  void run_initial_design(const samples::PlanningProblem& problem, samples::Population::Kind kind, std::size_t repair,
                          std::size_t count, RandomStream random, Context& context);
  /// Runs those of the parts that are new, as far as the budget allows. The first `tested` measure the error.
  bool train_on(const std::vector<Inputs>& parts, std::size_t tested, Context& context);
  /// Active learning: spends up to `count` runs on candidates drawn by their merits.
  bool refine(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
              Context& context);
  /// Spends up to `count` runs on candidates drawn by their share in the risk. All of them measure the error.
  bool spot_check(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
                  Context& context);

  /// Null before the first run.
  [[nodiscard]] const std::shared_ptr<const HistoryFit>& fit() const { return fit_; }
  [[nodiscard]] const Holdout& holdout() const { return holdout_; }
  /// The true model, which stops at the budget.
  [[nodiscard]] const std::shared_ptr<const damage::BudgetedModel>& true_model() const { return true_model_; }
  /// The runs in the fit, saved ones included.
  [[nodiscard]] std::size_t training_runs() const { return fit_ ? fit_->runs().size() : 0; }
  /// The further runs that both the budget and the fit have room for.
  [[nodiscard]] std::size_t runs_left() const;

 private:
  std::shared_ptr<const damage::BudgetedModel> true_model_;
  FitSettings settings_;
  std::size_t budget_;
  std::shared_ptr<const HistoryFit> fit_;
  Holdout holdout_;
};

}  // namespace rbmo::surrogate
