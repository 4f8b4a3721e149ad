#pragma once

#include "rbmo/risk/verification.hpp"
#include "rbmo/surrogate/trainer.hpp"

namespace rbmo::surrogate {

/// Away from its border a classifier is near 1 or -1, with ripples. A larger shift than this would turn the ripples
/// into changes of regime.
inline constexpr double widest_classifier_shift = 0.65;

/// How far the surrogate's error could move a plan's figures. Each output of each population in turn is shifted up and
/// down by its bound, everywhere at once, and the same samples are counted again. The changes add up in squares.
class SurrogateErrorBound {
 public:
  /// `verification` is the plan's on the fit alone.
  SurrogateErrorBound(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                      const risk::Verification& verification, const std::shared_ptr<const HistoryFit>& fit,
                      const ErrorBounds& bounds, std::size_t samples, RandomStream random);

  /// Moves the ends of every interval out.
  void widen(risk::RiskMetrics& metrics) const;
  /// The largest relative error of the metrics that would be left after endless sampling.
  [[nodiscard]] double relative_error(risk::RiskMetrics metrics, bool pof_only) const;
  [[nodiscard]] const std::vector<TrainingCandidate>& candidates() const { return candidates_; }

 private:
  void add(const risk::RiskMetrics& raised, const risk::RiskMetrics& lowered, double gain);

  double slope_error_;
  bool has_ideal_repairs_only_;
  risk::RiskMetrics base_;
  std::vector<double> rises_, falls_;  // Squared, for each estimate of the base.
  std::vector<TrainingCandidate> candidates_;
};

}  // namespace rbmo::surrogate
