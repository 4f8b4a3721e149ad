#include "rbmo/risk/flight_risk.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::risk {
namespace {

constexpr double steepest_trend = 4;     // Between two cells. A larger ratio is mostly noise, and infinite beside a 0.
constexpr double steepest_step = 1.3;    // Between a cell at the peak and its neighbour; more, and they are split.
constexpr double smoothing_bias = 0.01;  // What is then left, for a peak of normal shape within a cell.
// In standard errors. A split starts the sampling again, so noise alone must seldom cause one.
constexpr double significant_step = 2.5;

}  // namespace

double extrapolated_risk(CellRisk outer, CellRisk inner, double flight) {
  if (!(outer.risk > inner.risk)) return outer.risk;
  // The trend is taken to be straight in the logarithm, from the inner cell's middle through the outer one's.
  const double reach = std::max(0.0, outer.width - flight) / (outer.width + inner.width);
  return outer.risk * std::pow(std::min(outer.risk / inner.risk, steepest_trend), reach);
}

std::vector<double> flight_risks(const Timeline& timeline, const EventProbabilities& events, double flight) {
  std::vector<double> risks(timeline.cell_count());
  const auto cell_risk = [&](std::size_t cell) { return CellRisk{risks[cell], timeline.width(cell)}; };
  double pof = 0;
  double failed_at_renewal = 0, pof_before_renewal = 0;  // Since the last flight.
  for (std::size_t interval = 0; interval < timeline.interval_count(); ++interval) {
    if (failed_at_renewal == 0) pof_before_renewal = pof;
    failed_at_renewal += events.failed_at_renewal[interval];
    pof += events.failed_at_renewal[interval];
    const std::size_t first = timeline.first_cell(interval), end = timeline.first_cell(interval + 1);
    if (first == end) continue;
    for (std::size_t cell = first; cell < end; ++cell) {
      const double failed = std::max(0.0, events.failed[cell]);  // The jackknife's differences may round below 0.
      const double share = std::min(given_survival(failed, pof), 1.0);
      const double flights = std::max(1.0, timeline.width(cell) / flight);
      risks[cell] = -std::expm1(std::log1p(-share) / flights);  // At a constant hazard within the cell.
      pof += failed;
    }
    if (end - first > 1) {
      const double in_first_flight = extrapolated_risk(cell_risk(first), cell_risk(first + 1), flight);
      risks[end - 1] = extrapolated_risk(cell_risk(end - 1), cell_risk(end - 2), flight);
      risks[first] = in_first_flight;
    }
    risks[first] += given_survival(failed_at_renewal, pof_before_renewal);
    failed_at_renewal = 0;
  }
  for (double& risk : risks) risk = std::min(risk, 1.0);
  return risks;
}

std::vector<std::size_t> FlightCurve::too_coarse(const Timeline& timeline) const {
  // A narrow peak in a wide cell looks lower than it is, so every local peak of half the largest is examined.
  const double top = risks[highest()];
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < risks.size(); ++cell) {
    if (risks[cell] < top / 2) continue;
    std::vector<std::size_t> neighbours;
    for (const std::size_t other : {cell - 1, cell + 1}) {
      if (other < risks.size() && timeline.interval_of(other) == timeline.interval_of(cell))
        neighbours.push_back(other);
    }
    const auto higher = [&](std::size_t other) { return risks[other] > risks[cell]; };
    const auto far_lower = [&](std::size_t other) {
      return risks[cell] - significant_step * errors[cell] >
             steepest_step * (risks[other] + significant_step * errors[other]);
    };
    if (std::ranges::any_of(neighbours, higher) || std::ranges::none_of(neighbours, far_lower)) continue;
    cells.push_back(cell);
    cells.insert(cells.end(), neighbours.begin(), neighbours.end());
  }
  return cells;
}

Estimate FlightCurve::peak(double confidence) const {
  Estimate peak = largest(confidence);
  // The allowance shrinks with the interval, so that any accuracy can still be reached.
  peak.high = std::min(1.0, peak.high + std::min(smoothing_bias * peak.value, (peak.high - peak.value) / 3));
  return peak;
}

}  // namespace rbmo::risk
