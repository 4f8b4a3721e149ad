#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/result.hpp"

namespace rbmo {

struct PrognoseOptions {
  std::optional<inference::Method> method;  // By default `update.method`.
};

struct PrognoseResult : Result {
  struct Step {
    double time = 0;
    double size = 0;          // As it was measured then, or NaN.
    Estimate remaining_life;  // The median and the credible interval.
  };
  struct Metrics : prognosis::PrognosisMetrics {
    double alpha = 0, lambda = 0;
    double robustness = 0;  // To a move of the prior's centre of the input `varied` by up to eta.
    std::string varied;
    double eta = 0;
  };

  std::string method;
  double level = 0;
  std::vector<Step> steps;
  Estimate remaining_life;  // After the last step.
  std::optional<double> true_life;
  std::optional<Metrics> metrics;  // With a true life.
};

/// Replays the study's measurements in the order of time, and gives the remaining life after each.
[[nodiscard]] PrognoseResult prognose(const Study& study, const PrognoseOptions& options, Context& context);

}  // namespace rbmo
