#pragma once

#include "rbmo/risk/verification.hpp"
#include "rbmo/surrogate/history_fit.hpp"

namespace rbmo::surrogate {

/// A margin is known to be 1 or -1 away from the border, where it only ripples. A larger shift would turn the ripples.
inline constexpr double widest_margin = 0.65;

/// A fit as a model.
class FittedModel : public damage::DamageModel {
 public:
  using Shifts = std::function<ByAspect(std::span<const double> inputs)>;

  explicit FittedModel(std::shared_ptr<const HistoryFit> fit, Shifts shifts = {})
      : DamageModel({}), fit_(std::move(fit)), shifts_(std::move(shifts)) {}

  [[nodiscard]] damage::ModelTraits traits() const override { return {.has_strength = fit_->has(Aspect::strength)}; }

 private:
  [[nodiscard]] std::unique_ptr<damage::Growth> run(std::span<const double> inputs) const override {
    return fit_->grow(inputs, shifts_ ? shifts_(inputs) : ByAspect());
  }

  std::shared_ptr<const HistoryFit> fit_;
  Shifts shifts_;
};

/// A part on which a run might be spent.
struct TrainingCandidate {
  Inputs inputs;
  double influence = 0;  // How far the surrogate's error there could move the plan's figures.
  double obscurity = 0;  // How little is known there, if it is likely enough to hide a risk like the plan's.
  double crest = 0;      // Its share in the worst flights, and a little for any other failure. 0 without flights.
  double share = 0;      // In the plan's risk.
  Inputs twin;           // With a crest: a part a little farther out, with which it shows the slope of the life.
};

/// What the surrogate's error stays within, at the study's confidence.
struct Bounds {
  ByAspect factors;  // In units of the fit's deviations.
  /// The relative error of the life's slope. The risk in one flight is a density of lives, so it has that error too.
  double slope = 0;
};

/// How far the surrogate's error could move a plan's figures. Each aspect of each population in turn is shifted up and
/// down by its bound, everywhere at once, and the same samples are counted again. The changes add up in squares.
class SurrogateErrorBound {
 public:
  /// `verification` is the plan's on the fit alone.
  SurrogateErrorBound(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                      const risk::Verification& verification, const std::shared_ptr<const HistoryFit>& fit,
                      const Bounds& bounds, std::size_t samples, RandomStream random);

  /// Moves the ends of every interval out.
  void widen(risk::RiskMetrics& metrics) const;
  [[nodiscard]] const std::vector<TrainingCandidate>& candidates() const { return candidates_; }

 private:
  void add(const risk::RiskMetrics& raised, const risk::RiskMetrics& lowered, double gain);

  double slope_error_;
  risk::RiskMetrics base_;
  std::vector<double> rises_, falls_;  // Squared, for each estimate of the base.
  std::vector<TrainingCandidate> candidates_;
};

}  // namespace rbmo::surrogate
