#pragma once

#include <vector>

#include "rbmo/risk/metrics.hpp"
#include "rbmo/structure/conditional_risk.hpp"

namespace rbmo::structure {

/// What is reported of a structure's plan. `finds` has the expected count in each campaign, and `cost->total` includes
/// the campaigns' own cost.
struct StructureMetrics : risk::RiskMetrics {
  struct Location {
    Estimate pof;      // Of one of its parts, were the structure to stand throughout.
    double share = 0;  // Of the structure's failures, those that a failure here brings about.
  };

  Estimate inspections;
  Estimate failures;       // The expected count of parts that fail, were the structure to stand throughout.
  Estimate campaign_cost;  // Of getting there.
  Estimate work_cost;      // All but that of failures.
  std::vector<Estimate> campaign_costs;  // Of each campaign, with its inspections and repairs.
  std::vector<Location> locations;
};

struct StructureEstimates {
  StructureMetrics metrics;
  risk::FlightCurve flights;  // Empty without flights.
};

/// The figures from weighted sums of `ConditionalFigures::values`, with intervals from the jackknife over the batches.
/// Throws `TargetError` if no draw agrees with what is known of the structure.
[[nodiscard]] StructureEstimates estimate_structure(const ConditionalRisk& risk, const std::vector<Array>& batches,
                                                    double confidence);

/// Joins each interval with an independent error of this half width in the logarithm.
void widen(StructureMetrics& metrics, double log_half_width);

}  // namespace rbmo::structure
