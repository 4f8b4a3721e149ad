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
};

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
