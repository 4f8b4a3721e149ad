#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/result.hpp"
#include "rbmo/inspection/pod_fit.hpp"

namespace rbmo {

/// The trials of an inspection method: for each size, either a hit or a miss, or a signal.
struct PodTrials {
  std::vector<double> size;
  std::vector<bool> hit;
  std::vector<double> signal;

  // Where they came from, for messages and charts.
  std::string name = "the trials", size_label = "size", signal_label = "signal";
  std::vector<std::size_t> lines;  // Of each trial in its file.
  std::optional<TableSummary> table;
  std::vector<std::string> warnings;
};

struct PodFitOptions {
  bool log_size = true;
  // For hits and misses:
  inspection::Link link = inspection::Link::logit;
  // For signals:
  std::optional<double> threshold;  // A signal above it is a find.
  bool log_signal = false;
  double noise = -infinity, saturation = infinity;  // Signals at or beyond these are censored.
};

struct PodFitResult : Result {
  struct Point {
    double pod = 0, size = 0, size_95 = 0;
  };
  /// signal = intercept + slope x + N(0, scatter^2), on the scales of the options.
  struct Signal {
    bool log_signal = false;
    double threshold = 0, intercept = 0, slope = 0, scatter = 0;
    std::size_t in_noise = 0, saturated = 0;
  };

  double a50 = 0, a90 = 0, a90_95 = 0;  // The last is infinite if the data set no bound.
  std::string link;
  bool log_size = true;
  double location = 0, scale = 0, log_likelihood = 0;
  std::vector<Point> curve;  // From a POD of 0.001 to 0.999.
  PodTrials data;
  std::optional<Signal> signal;
};

/// Fits a POD curve as MIL-HDBK-1823A does. Throws `InputError` for data that give no curve.
[[nodiscard]] PodFitResult pod_fit(const PodTrials& trials, const PodFitOptions& options, Context& context);

}  // namespace rbmo
