#include "rbmo/risk/flight_risk.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

constexpr double steepest_step = 1.3;    // Between a cell at the peak and its neighbour; more, and they are split.
constexpr double smoothing_bias = 0.01;  // What is then left, for a peak of normal shape within a cell.

}  // namespace

std::vector<double> flight_risks(const Timeline& timeline, const Outcomes& outcomes, double flight) {
  std::vector<double> rates(timeline.cell_count()), risks(rates.size());
  double failed = 0, at_renewal = 0, alive_at_renewal = 1;
  for (std::size_t interval = 0; interval <= timeline.plan().size(); ++interval) {
    if (at_renewal == 0) alive_at_renewal = 1 - failed;
    at_renewal += outcomes.failed_at_renewal[interval];
    failed += outcomes.failed_at_renewal[interval];
    const std::size_t first = timeline.first_cell(interval), end = timeline.first_cell(interval + 1);
    if (first == end) continue;
    for (std::size_t cell = first; cell < end; ++cell) {
      // Once almost no part is left, what remains of 1 - failed is noise.
      const double mass = std::max(0.0, outcomes.failed[cell]),
                   fraction = std::min(mass / std::max(1 - failed, 1e-3), 1.0);
      risks[cell] = rates[cell] = -std::expm1(std::log1p(-fraction) / std::max(1.0, timeline.width(cell) / flight));
      failed += mass;
    }
    const auto follow_trend = [&](std::size_t cell, std::size_t inner) {
      if (!(rates[cell] > rates[inner])) return;
      const double reach =
          std::max(0.0, timeline.width(cell) - flight) / (timeline.width(cell) + timeline.width(inner));
      risks[cell] = rates[cell] * std::pow(std::min(rates[cell] / rates[inner], 4.0), reach);
    };
    if (end - first > 1) {
      follow_trend(first, first + 1);
      follow_trend(end - 1, end - 2);
    }
    risks[first] += at_renewal / std::max(alive_at_renewal, 1e-3);
    at_renewal = 0;
  }
  for (double& risk : risks) risk = std::min(risk, 1.0);
  return risks;
}

std::vector<std::size_t> FlightCurve::contenders() const {
  double surely = 0;
  for (std::size_t cell = 0; cell < risks.size(); ++cell) surely = std::max(surely, risks[cell] - errors[cell]);
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < risks.size(); ++cell) {
    if (risks[cell] > 0 && risks[cell] + 2 * errors[cell] >= surely) cells.push_back(cell);
  }
  return cells;
}

std::vector<std::size_t> FlightCurve::too_coarse(const Timeline& timeline) const {
  // A narrow peak in a wide cell looks lower than it is, so every local peak of some height is looked at.
  const double largest = std::ranges::max(risks);
  std::vector<std::size_t> cells;
  for (std::size_t cell = 0; cell < risks.size(); ++cell) {
    if (risks[cell] < largest / 2) continue;
    std::vector<std::size_t> neighbours;
    for (const std::size_t other : {cell - 1, cell + 1}) {
      if (other < risks.size() && timeline.interval_of(other) == timeline.interval_of(cell))
        neighbours.push_back(other);
    }
    const auto higher = [&](std::size_t other) { return risks[other] > risks[cell]; };
    const auto far_lower = [&](std::size_t other) {
      return risks[cell] - 2.5 * errors[cell] > steepest_step * (risks[other] + 2.5 * errors[other]);
    };
    if (std::ranges::any_of(neighbours, higher) || std::ranges::none_of(neighbours, far_lower)) continue;
    cells.push_back(cell);
    cells.insert(cells.end(), neighbours.begin(), neighbours.end());
  }
  return cells;
}

Estimate FlightCurve::peak(double confidence) const {
  const auto rivals = static_cast<double>(std::max<std::size_t>(contenders().size(), 1));
  const double upward = coverage_factor(confidence, sampling::batch_count - 1);
  const double downward = coverage_factor(1 - (1 - confidence) / rivals, sampling::batch_count - 1);  // Bonferroni
  Estimate peak{0, 0, 0};
  for (std::size_t cell = 0; cell < risks.size(); ++cell) {
    peak.value = std::max(peak.value, risks[cell]);
    peak.low = std::max(peak.low, positive_estimate(risks[cell], errors[cell], downward, 1).low);
    peak.high = std::max(peak.high, positive_estimate(risks[cell], errors[cell], upward, 1).high);
  }
  peak.high = std::min(1.0, peak.high + std::min(smoothing_bias * peak.value, (peak.high - peak.value) / 3));
  return peak;
}

}  // namespace rbmo::risk
