#pragma once

#include <cstddef>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/calibration/options.hpp"
#include "rbmo/calibration/test_curve.hpp"
#include "rbmo/damage/model_error.hpp"
#include "rbmo/inference/problem.hpp"

namespace rbmo::calibration {

struct FittedVariable {
  std::size_t input = 0;
  bool logarithmic = false;
  double centre = 0, spread = 0;  // The mean and the sd of the variable, or of its logarithm.

  [[nodiscard]] Distribution distribution() const;
};

/// The distribution of the next specimen. Its spreads are widened for what so many curves leave unknown.
struct Calibration {
  std::vector<FittedVariable> variables;
  std::vector<Correlation> correlations;
  damage::GrowthError error;  // Without its normals.
  // The fitted variables of each curve; empty for one that shows no growth.
  std::vector<std::vector<double>> specimens;
  double least_size = 0, most_size = 0;  // Of the bands.
  bool converged = false;
};

/// Fits the times that the curves take to cross bands of size, as a nonlinear mixed model (by Lindstrom and Bates's
/// linearisation). A run-out gives the bands that it crossed. Throws `InputError` if the curves cannot give a fit.
[[nodiscard]] Calibration calibrate(const inference::UpdatingProblem& problem, const std::vector<TestCurve>& curves,
                                    const CalibrationOptions& options, Context& context);

/// The problem of a new specimen, with no evidence yet.
[[nodiscard]] inference::UpdatingProblem calibrated_problem(const inference::UpdatingProblem& problem,
                                                            const Calibration& calibration);

}  // namespace rbmo::calibration
