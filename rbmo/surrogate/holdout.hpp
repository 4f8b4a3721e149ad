#pragma once

#include <optional>
#include <vector>

#include "rbmo/surrogate/history_fit.hpp"

namespace rbmo::surrogate {

/// With fewer test runs than this, a root mean square error is too uncertain to bound anything.
inline constexpr std::size_t least_tests = 8;
/// The test runs that are kept. More would steady the measured error, but would come from older and worse fits.
inline constexpr std::size_t kept_tests = 24;

/// The surrogate's errors on runs that it predicted before it was trained on them.
struct HoldoutErrors {
  std::size_t runs = 0;
  ByOutput errors{};                  // Root mean squares; NaN for an output that no run showed.
  ByOutput error_ratios{};            // The root mean square of error / kriging's standard deviation; at least 1.
  std::optional<double> slope_error;  // Relative; measured only for a study with flights.
  std::vector<double> true_lives, predicted_lives;
};

/// What the surrogate's error stays within, at the study's confidence.
struct ErrorBounds {
  ByOutput factors;  // In units of kriging's standard deviations.
  /// The relative error of the life's slope. The risk in one flight is a density of lives, so it has that error too.
  double slope = 0;
};

/// One true run against its prediction.
struct HoldoutRun {
  ByOutput errors, deviations;
  double true_life, predicted_life;
};

/// The change in ln life from a part to a close neighbour.
struct SlopeTest {
  double truth, predicted;
};

/// The latest comparisons of true runs with their predictions.
class Holdout {
 public:
  /// Adds a batch of runs. All are screened for outliers. The first `tested` also measure the error: they must have
  /// been drawn where it bears on the risk.
  void add_runs(const std::vector<HoldoutRun>& runs, std::size_t tested);
  /// Adds the slopes that `pairs` pairs of runs have shown.
  void add_slopes(const std::vector<SlopeTest>& slopes, std::size_t pairs);

  [[nodiscard]] std::size_t size() const { return tests_.size(); }
  /// Whether any run has been far from its prediction, as at a discontinuity of the model.
  [[nodiscard]] bool has_outlier() const { return has_outlier_; }
  [[nodiscard]] HoldoutErrors errors() const;
  /// The measured errors times Student's t.
  [[nodiscard]] ErrorBounds bounds(double confidence) const;

 private:
  std::vector<HoldoutRun> tests_;
  std::vector<SlopeTest> slopes_;
  bool has_outlier_ = false;
};

}  // namespace rbmo::surrogate
