#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/flight_risk.hpp"
#include "rbmo/risk/tally.hpp"
#include "rbmo/samples/resolution.hpp"

namespace rbmo::risk {

/// Expected present values.
struct Costs {
  Estimate total, inspection, repair, failure;
};

/// The state at the end of one cell of time.
struct TimePoint {
  double time;
  Estimate pof, pof_without_inspection;
  std::optional<Estimate> sfpof;  // The largest single-flight probability of failure within the cell.
};

/// What is reported of a plan.
struct RiskMetrics {
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Costs> cost;
  std::optional<Estimate> max_sfpof;
  double max_sfpof_time = 0;
  std::vector<Estimate> finds;  // The chance of a find at each inspection.
  std::vector<TimePoint> over_time;
  std::vector<double> shares;  // Each input's share in the risk. They sum to 1, or are all 0.

  /// The largest relative error among the figures that the accuracy applies to, or that of `pof` alone.
  [[nodiscard]] double worst_error(bool pof_only) const;
  /// Those of them whose relative error exceeds `error`, in words; empty if there are none.
  [[nodiscard]] std::string missed(double error, bool pof_only) const;
};

/// Calls `visit(estimate, ceiling)` for each estimate, in a fixed order.
template <class AnyMetrics, class Visit>
void each_estimate(AnyMetrics& metrics, const Visit& visit) {
  visit(metrics.pof, 1.0);
  visit(metrics.pof_without_inspection, 1.0);
  visit(metrics.expected_repairs, infinity);
  if (auto& cost = metrics.cost) {
    for (auto* part : {&cost->total, &cost->inspection, &cost->repair, &cost->failure}) visit(*part, infinity);
  }
  if (metrics.max_sfpof) visit(*metrics.max_sfpof, 1.0);
  for (auto& find : metrics.finds) visit(find, 1.0);
  for (auto& point : metrics.over_time) {
    visit(point.pof, 1.0);
    visit(point.pof_without_inspection, 1.0);
    if (point.sfpof) visit(*point.sfpof, 1.0);
  }
}

/// Joins every interval, but that of the inspections' cost, with an independent error of this half width in the
/// logarithm.
void widen(RiskMetrics& metrics, double log_half_width);

/// One of the figures that the accuracy applies to.
struct TargetMetric {
  std::string name;
  Estimate estimate;
  std::array<double, 2> variances;  // Due to the samples of the original part, and to those of the repairs.
};

struct RiskEstimates {
  RiskMetrics metrics;
  std::vector<TargetMetric> targets;
  FlightCurve flights;  // Empty without flights.
};

/// The figures, with intervals from the jackknife over the batches. `repairs` is null for the ideal repair.
[[nodiscard]] RiskEstimates estimate_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                                             const Batches& original, const Batches* repairs, double confidence);

}  // namespace rbmo::risk
