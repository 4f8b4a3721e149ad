#include "rbmo/risk/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace rbmo::risk {
namespace {

// Counts of cells in the service. More resolve the risk over time better, but leave fewer failures in each.
constexpr double cells_without_flights = 100;
constexpr double finest_cells = 500, coarsest_cells = 60;  // With flights, at an interval's end and far from it.
constexpr double least_finest_cells = 8;                   // Of one interval, so that even a short one shows its trend.
constexpr double distinct_ages = 1e12;  // In the service. Ages that lie closer differ only by rounding.

/// The inner edges of one interval, falling.
std::vector<double> inner_edges(double start, double end, const samples::PlanningProblem& problem) {
  std::vector<double> edges;
  const double horizon = problem.horizon();
  if (!problem.service.flight) {
    const double count = std::round((end - start) / horizon * cells_without_flights);
    for (double i = count - 1; i > 0; --i) edges.push_back(start + (end - start) * i / count);
    return edges;
  }
  const double flight = *problem.service.flight;
  const double finest =
      flight * std::max(1.0, std::floor(std::min(horizon / finest_cells, (end - start) / least_finest_cells) / flight));
  const double coarsest = flight * std::max(1.0, std::floor(horizon / coarsest_cells / flight));
  double width = finest;
  // The first cell takes what is left: over half the next one, and a whole flight but for rounding.
  for (double edge = end - width; edge > start + std::max(width / 2, 0.999 * flight); edge -= width) {
    edges.push_back(edge);
    if (edges.size() >= 2) width = std::min(2 * width, coarsest);
  }
  return edges;
}

}  // namespace

Timeline::Timeline(const samples::PlanningProblem& problem, maintenance::Schedule plan)
    : plan_(std::move(plan)), edges_{0} {
  const std::size_t count = plan_.size();
  for (std::size_t i = 0; i <= count; ++i) {
    first_cells_.push_back(edges_.size() - 1);
    const double end = i < count ? plan_[i].time : problem.horizon();
    if (end <= edges_.back()) continue;
    const std::vector<double> inner = inner_edges(edges_.back(), end, problem);
    edges_.insert(edges_.end(), inner.rbegin(), inner.rend());
    edges_.push_back(end);
  }
  first_cells_.push_back(edges_.size() - 1);

  std::map<std::pair<long long, std::size_t>, std::size_t> known;
  age_positions_.resize(Renewal::count(count) * count);
  const auto add_ages = [&](Renewal renewal) {
    for (std::size_t i = renewal.first_inspection(); i < count; ++i) {
      const InspectionAge at{plan_[i].time - renewal.time(plan_), plan_[i].method};
      const auto [entry, is_new] = known.try_emplace(
          {std::llround(at.age / problem.horizon() * distinct_ages), at.method}, inspection_ages_.size());
      if (is_new) inspection_ages_.push_back(at);
      age_positions_[renewal.number * count + i] = entry->second;
    }
  };
  add_ages(Renewal());
  for_each_repair(count, add_ages);
}

std::size_t Timeline::interval_of(std::size_t cell) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(first_cells_, cell) - first_cells_.begin()) - 1;
}

bool Timeline::split(const std::vector<std::size_t>& cells, double flight) {
  std::vector<double> cuts;
  for (const std::size_t cell : cells) {
    const double flights = std::floor(width(cell) / flight / 2 + 1e-9);
    if (flights >= 1) cuts.push_back(edges_[cell + 1] - flights * flight);
  }
  for (const double cut : cuts) {
    const auto place = std::ranges::lower_bound(edges_, cut);
    if (*place == cut) continue;
    const auto position = static_cast<std::size_t>(place - edges_.begin());
    edges_.insert(place, cut);
    for (std::size_t& first : first_cells_) first += first >= position ? 1 : 0;
  }
  return !cuts.empty();
}

}  // namespace rbmo::risk
