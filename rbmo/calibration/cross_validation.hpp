#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/calibration/calibration.hpp"
#include "rbmo/calibration/options.hpp"
#include "rbmo/inference/sample_summary.hpp"

namespace rbmo::calibration {

/// One curve, predicted from the others and from its own early sizes.
struct HeldOut {
  std::size_t curve = 0;
  double seen_until = 0;
  inference::SampleSummary life;
  std::optional<double> true_life;  // None for a run-out.
  double last_time = 0;
};

struct CrossValidation {
  std::vector<double> observe;
  double to = 0;
  std::vector<HeldOut> curves;  // Those that passed all the observed sizes.
  std::size_t scored = 0, held = 0;
  double half_width = 0, error = 0;                 // Means, as shares of the true remaining life.
  std::size_t run_outs = 0, run_outs_too_long = 0;  // The latter outlasted their upper bound.
  std::size_t unconverged = 0;                      // Fits or posteriors that did not converge.
};

/// Leaves each curve out in turn, or one in a hundred at a time if there are more. `whole` gives only the defaults.
[[nodiscard]] CrossValidation cross_validate(const inference::UpdatingProblem& problem,
                                             const std::vector<TestCurve>& curves, const CalibrationOptions& fit,
                                             const Calibration& whole, const CrossValidationOptions& options,
                                             RandomStream random, Context& context);

}  // namespace rbmo::calibration
