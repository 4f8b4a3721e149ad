#pragma once

#include <optional>
#include <vector>

namespace rbmo::prognosis {

/// The remaining life as it was predicted at one time.
struct Forecast {
  double time = 0;
  double median = 0, low = 0, high = 0;
};

struct MetricOptions {
  double alpha = 0.1;   // The error that is allowed, as a share.
  double lambda = 0.5;  // The share of the way from the first forecast to the end of life at which accuracy is judged.
};

/// An error is the true remaining life less the median forecast, so a positive one is on the safe side.
struct PrognosisMetrics {
  double mape = 0;               // The mean absolute error, in percent of the true remaining life.
  double bias = 0, mse = 0;      // The mean error and the mean squared error.
  std::optional<double> spread;  // The errors' sample standard deviation.
  /// How long before the end of life the median, or both bounds, came within alpha times the life and stayed there.
  std::optional<double> horizon, horizon_of_bounds;
  double lambda_time = 0;     // Of the last forecast at or before lambda.
  bool alpha_lambda = false;  // Whether its error is within alpha times the true remaining life.
  double relative_accuracy = 0, cumulative_relative_accuracy = 0;
  /// The distance from the first forecast's time to the centroid of the area under the relative error.
  std::optional<double> convergence;
  std::size_t held = 0;  // How many forecasts' bounds hold the truth.
};

/// The forecasts are in the order of time, at least one, and all before the end of life.
[[nodiscard]] PrognosisMetrics prognosis_metrics(const std::vector<Forecast>& forecasts, double true_life,
                                                 const MetricOptions& options);

/// The area between the bounds, as shares of the true remaining life, over a range of a prior's centre of +-eta,
/// against that of a band of +-delta. The forecasts are at even steps over the range, an odd number of them.
[[nodiscard]] double robustness(const std::vector<Forecast>& forecasts, double true_life, double delta);

}  // namespace rbmo::prognosis
