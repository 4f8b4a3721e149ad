#pragma once

#include <cstddef>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/risk_curve.hpp"
#include "rbmo/risk/tally.hpp"

namespace rbmo::risk {

/// The failures in a cell of time, as a mean risk for each flight or each unit of time.
struct CellRisk {
  double risk, width;
};

/// The largest risk within the first or last cell of an interval. A trend that rises from the inner cell to the outer
/// one is extrapolated to the outermost flight.
[[nodiscard]] double extrapolated_risk(CellRisk outer, CellRisk inner, double flight);

/// For each cell, the largest single-flight risk: the probability of failing in one flight, given survival until then.
/// It is the cell's mean, or `extrapolated_risk` at the ends of an interval. Failures at renewal count in the first
/// flight that follows.
[[nodiscard]] std::vector<double> flight_risks(const Timeline& timeline, const EventProbabilities& events,
                                               double flight);

/// Each cell's single-flight risk, with its standard error.
struct FlightCurve : RiskCurve {
  /// Cells around the peak across which the risk changes too much for the cell's mean or trend to stand for it.
  [[nodiscard]] std::vector<std::size_t> too_coarse(const Timeline& timeline) const;
  /// The largest risk, with an upper bound that allows for the smoothing within a cell.
  [[nodiscard]] Estimate peak(double confidence) const;
};

}  // namespace rbmo::risk
