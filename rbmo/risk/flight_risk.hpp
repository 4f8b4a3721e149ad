#pragma once

#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/tally.hpp"

namespace rbmo::risk {

/// For each cell, the largest chance of failing in one of its flights, given survival until then.
/// It is the cell's mean, but for the first and last cell of an interval, where a rising trend is followed to the
/// flight at the very end. Parts that fail at renewal count in the first flight.
[[nodiscard]] std::vector<double> flight_risks(const Timeline& timeline, const Outcomes& outcomes, double flight);

/// Each cell's flight risk, with its standard error.
struct FlightCurve {
  std::vector<double> risks, errors;

  /// The cells that may hold the largest risk.
  [[nodiscard]] std::vector<std::size_t> contenders() const;
  /// Cells around the peak across which the risk changes too much for the cell's mean or trend to stand for it.
  [[nodiscard]] std::vector<std::size_t> too_coarse(const Timeline& timeline) const;
  /// The largest risk. The lower bound allows for its being the largest of several noisy figures, and the upper one
  /// for the smoothing within a cell.
  [[nodiscard]] Estimate peak(double confidence) const;
};

}  // namespace rbmo::risk
