#pragma once

#include "rbmo/inference/problem.hpp"

namespace rbmo::inference {

/// One possible part. It runs the model when that is first needed, and only once.
class Part {
 public:
  /// Evidence that the model cannot explain pulls the posterior far from the prior, where the model may have no answer.
  /// Such a part counts as failed from the start; nearer to the prior's centre, the model's error is passed on.
  Part(const UpdatingProblem& problem, View u);

  /// Never NaN. The size of a part that has failed is infinite.
  [[nodiscard]] double value(const Quantity& quantity);
  /// Failure within the service life is a margin of 0 or less; with random peak loads, roughly so. It is finite.
  [[nodiscard]] double margin();
  /// The probability of failing within the service life, uninspected.
  [[nodiscard]] double failure();
  /// Two for each observation: of its value, and of what the inspection found. A last one is for having been whole.
  [[nodiscard]] std::vector<double> residuals();
  [[nodiscard]] std::vector<double> moments();
  [[nodiscard]] const std::vector<double>& inputs() const { return values_; }

 private:
  const damage::Growth& growth();
  double evaluate(const Formula& formula, const std::string& text);

  const UpdatingProblem& problem_;
  std::vector<double> values_, defined_;
  bool is_far_out_;
  std::unique_ptr<damage::Growth> growth_;
};

/// The likelihood of the observations and the constraints. It refers to the problem, which must outlive it.
[[nodiscard]] Target target_of(const UpdatingProblem& problem);

}  // namespace rbmo::inference
