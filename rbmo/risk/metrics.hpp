#pragma once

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

/// How often something is expected to be done, and the expected present value of what that costs.
struct WorkEstimate {
  Estimate count, cost;
};

/// What a plan's inspections lead to.
struct WorkEstimates {
  Estimate inspections;  // Those that are made, follow-ups included.
  Estimate left_alone;   // The finds that are below the first response.
  WorkEstimate follow_ups, false_calls;
  std::vector<WorkEstimate> responses;  // The cost is that of the repair, or of the follow-ups.
};

/// The probability of failing in one year, given survival to its start.
struct YearRisk {
  double end;
  Estimate pof;
};

/// What is reported of a plan.
struct RiskMetrics {
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Costs> cost;
  std::optional<Estimate> max_sfpof;
  double max_sfpof_time = 0;
  std::vector<Estimate> finds;  // The chance of a find at each inspection.
  std::vector<TimePoint> over_time;
  std::vector<double> shares;         // Each input's share in the risk. They sum to 1, or are all 0.
  std::optional<WorkEstimates> work;  // None where every find is repaired.
  std::optional<Estimate> max_annual_pof;
  std::size_t worst_year = 0;  // Its position in `years`.
  std::vector<YearRisk> years;
  std::vector<double> repaired;  // As in `EventProbabilities`.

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
  if (metrics.max_annual_pof) visit(*metrics.max_annual_pof, 1.0);
  for (auto& year : metrics.years) visit(year.pof, 1.0);
  if (auto& work = metrics.work) {
    const auto visit_both = [&](auto& item) {
      visit(item.count, infinity);
      visit(item.cost, infinity);
    };
    visit(work->inspections, infinity);
    visit(work->left_alone, infinity);
    visit_both(work->follow_ups);
    visit_both(work->false_calls);
    for (auto& response : work->responses) visit_both(response);
  }
  for (auto& point : metrics.over_time) {
    visit(point.pof, 1.0);
    visit(point.pof_without_inspection, 1.0);
    if (point.sfpof) visit(*point.sfpof, 1.0);
  }
}

/// Joins every interval, but that of the scheduled inspections' cost, with an independent error of this half width in
/// the logarithm.
void widen(RiskMetrics& metrics, double log_half_width);

/// One of the figures that the accuracy applies to.
struct TargetMetric {
  std::string name;
  Estimate estimate;
  std::vector<double> variances;  // Due to the samples of each population.
};

struct RiskEstimates {
  RiskMetrics metrics;
  std::vector<TargetMetric> targets;
  FlightCurve flights;  // Empty without flights.
};

/// The figures, with intervals from the jackknife over the replicates.
[[nodiscard]] RiskEstimates estimate_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                                             const ByPopulation<const Batches*>& batches, double confidence);

}  // namespace rbmo::risk
