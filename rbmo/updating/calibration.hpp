#pragma once

#include "libcore/monitor.hpp"
#include "rbmo/damage/model_error.hpp"
#include "rbmo/updating/problem.hpp"
#include "rbmo/updating/test_curve.hpp"

namespace rbmo::updating {

inline constexpr std::size_t most_fitted = 6, most_bands = 30;

struct CalibrationOptions {
  std::vector<std::size_t> fit;      // The positions of the inputs to fit. The others stay at their medians.
  std::optional<std::size_t> bands;  // By default one for two points of a curve, from 3 to 10.
};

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
  damage::GrowthError error;             // Without its normals.
  Rows specimens;                        // The fitted variables of each curve; empty for one that shows no growth.
  double least_size = 0, most_size = 0;  // Of the bands.
  bool converged = false;
};

/// Fits the times that the curves take to cross bands of size, as a nonlinear mixed model (by Lindstrom and Bates's
/// linearisation). A run-out gives the bands that it crossed. Throws `InputError` if the curves cannot give a fit.
[[nodiscard]] Calibration calibrate(const Problem& problem, const std::vector<TestCurve>& curves,
                                    const CalibrationOptions& options, Monitor& monitor);

/// The problem of a new specimen, with no evidence yet.
[[nodiscard]] Problem calibrated_problem(const Problem& problem, const Calibration& calibration);

}  // namespace rbmo::updating
