#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/samples.hpp"

namespace rbmo {

/// But for the first two, the members are those of `EvaluateOptions` and `OptimizeOptions`.
struct ExceedanceOptions {
  // With fewer draws, the designs are too small for their scatter to give the quantiles an interval.
  static constexpr std::size_t least_draws = 16, most_draws = 100'000;

  std::size_t draws = 256;                // Of the parameters. More narrow the intervals of the quantiles.
  std::optional<std::vector<double>> at;  // Without times, the plan is the best one.
  std::optional<std::size_t> inspections;
  std::optional<planning::SearchKind> search;
  std::vector<std::string> methods;
  std::optional<std::string> repair;
  bool safe_stays_safe = false;
  Samples samples;
  SampleStorage storage;
  std::optional<PlanTable> plan;
};

/// Its `pof` is averaged over the parameters.
struct ExceedanceResult : Result, PlanRisk {
  /// The risk that is not exceeded with this degree of belief.
  struct Quantile {
    int percent = 0;
    Estimate pof;
  };
  /// One draw of the parameters.
  struct Point {
    double exceedance = 0;  // The probability that the risk is higher than this draw's.
    Estimate pof;
    std::vector<double> parameters;
  };

  Estimate nominal;  // At the parameters' medians.
  std::vector<Quantile> quantiles;
  std::vector<std::string> parameter_names;
  std::vector<Point> curve;  // By rising risk.
  RepairInputs repair_inputs;
  Assumptions assumptions;
  std::optional<SurrogateSummary> surrogate;
};

/// How far a plan's risk may lie from its mean, given the uncertainty of the parameters.
[[nodiscard]] ExceedanceResult exceedance(const Study& study, const ExceedanceOptions& options, Context& context);

}  // namespace rbmo
