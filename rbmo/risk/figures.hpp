#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/flight_risk.hpp"

namespace rbmo::risk {

/// No risk below this is resolved. Where no sample fails, it is the interval's upper end.
inline constexpr double least_risk = 1e-20;

/// Expected present values.
struct Costs {
  Estimate total, inspection, repair, failure;
};

/// The state at the end of one cell of time.
struct Moment {
  double time;
  Estimate pof, pof_without_inspection;
  std::optional<Estimate> sfpof;  // The largest within the cell.
};

/// What is reported of a plan.
struct Figures {
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Costs> cost;
  std::optional<Estimate> max_sfpof;
  double max_sfpof_time = 0;
  std::vector<Estimate> finds;  // The chance of a find at each inspection.
  std::vector<Moment> moments;
  std::vector<double> shares;  // Each input's share in the risk. They sum to 1, or are all 0.

  /// The largest relative error among the figures that the accuracy applies to, or that of `pof` alone.
  [[nodiscard]] double worst_error(bool pof_only) const;
  /// Those with a larger one than `error`, in words; empty if there are none.
  [[nodiscard]] std::string missed(double error, bool pof_only) const;
};

/// Calls `visit(estimate, ceiling)` for each estimate, in a fixed order.
template <class AnyFigures, class Visit>
void each_estimate(AnyFigures& figures, const Visit& visit) {
  visit(figures.pof, 1.0);
  visit(figures.pof_without_inspection, 1.0);
  visit(figures.expected_repairs, infinity);
  if (auto& cost = figures.cost) {
    for (auto* part : {&cost->total, &cost->inspection, &cost->repair, &cost->failure}) visit(*part, infinity);
  }
  if (figures.max_sfpof) visit(*figures.max_sfpof, 1.0);
  for (auto& find : figures.finds) visit(find, 1.0);
  for (auto& moment : figures.moments) {
    visit(moment.pof, 1.0);
    visit(moment.pof_without_inspection, 1.0);
    if (moment.sfpof) visit(*moment.sfpof, 1.0);
  }
}

/// Joins every interval, but that of the inspections' cost, with an independent error of this half width in the
/// logarithm.
void widen(Figures& figures, double spread);

/// One of the figures that the accuracy applies to.
struct Headline {
  std::string name;
  Estimate estimate;
  std::array<double, 2> variances;  // Due to the samples of the original part, and to those of the repairs.
};

struct Reckoning {
  Figures figures;
  std::vector<Headline> headlines;
  FlightCurve flights;  // Empty without flights.
};

/// The figures, with intervals from the jackknife over the batches. `repairs` is null for the ideal repair.
[[nodiscard]] Reckoning reckon(const Problem& problem, const Timeline& timeline, const Batches& original,
                               const Batches* repairs, double confidence);

}  // namespace rbmo::risk
