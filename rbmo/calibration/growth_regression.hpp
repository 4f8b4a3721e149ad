#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "libcore/matrix.hpp"
#include "rbmo/calibration/calibration.hpp"
#include "rbmo/calibration/mixed_model.hpp"

namespace rbmo::calibration {

/// The damage model as a nonlinear regression of the test curves on the fitted variables. It works in coordinates in
/// which a step of 1 changes the logarithms of a curve's times by about 1. It refers to the problem, which must outlive
/// it.
class GrowthRegression {
 public:
  /// `fit` has the positions of the inputs to fit.
  GrowthRegression(const inference::UpdatingProblem& problem, const std::vector<std::size_t>& fit);

  /// Without their centres and spreads.
  [[nodiscard]] const std::vector<FittedVariable>& variables() const { return variables_; }
  /// The variables on the scale where they are normal, which for a lognormal one is its logarithm.
  [[nodiscard]] Point on_normal_scale(std::span<const double> coordinates) const;
  /// The covariance on that scale.
  [[nodiscard]] Matrix covariance(const Matrix& of_coordinates) const;
  [[nodiscard]] Point values(std::span<const double> coordinates) const;
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(std::span<const double> coordinates) const;

  /// ln(measured / modelled), of the time in each band and of the initial size. Throws `ModelError` if the model does
  /// not grow through the curve's sizes.
  [[nodiscard]] std::vector<double> residuals(const Passages& passages, std::span<const double> coordinates) const;
  /// The same, as linear functions around these coordinates.
  [[nodiscard]] std::vector<LinearObservation> linearise(const Passages& passages, const Point& coordinates) const;

  /// Moves the origin to the one set of variables that fits all curves best, by the Gauss-Newton method, and scales the
  /// axes there. Throws `InputError` if the curves do not identify the variables.
  void fit_pooled(const std::vector<Passages>& specimens);

 private:
  void check_identified(Matrix information) const;

  const inference::UpdatingProblem& problem_;
  std::vector<double> medians_;
  std::vector<FittedVariable> variables_;
  Point origin_;
  Matrix axes_;  // A row for each coordinate.
};

/// Halves the step from `from` to `to` until the model has an answer there and `is_acceptable` holds.
[[nodiscard]] Point backtrack(const Point& from, Point to, const std::function<bool(const Point&)>& is_acceptable);

}  // namespace rbmo::calibration
