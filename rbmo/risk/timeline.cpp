#include "rbmo/risk/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "rbmo/risk/annual_risk.hpp"

namespace rbmo::risk {
namespace {

// Counts of cells in the service. More resolve the risk over time better, but leave fewer failures in each.
constexpr double cells_without_flights = 100;
constexpr double finest_cells = 500, coarsest_cells = 60;  // With flights, at an interval's end and far from it.
constexpr double least_finest_cells = 8;                   // Of one interval, so that even a short one shows its trend.
constexpr double distinct_ages = 1e12;  // In the service. Ages that lie closer differ only by rounding.
/// The recursion's work grows with the square of the visits. With more follow-ups than this, drawn histories are
/// faster.
constexpr std::size_t most_summed_follow_ups = 60;
/// Where histories are drawn, no more times than this cut the intervals, beside those of the plan.
constexpr std::size_t most_further_cuts = 200;

/// The inner edges of one interval, falling.
std::vector<double> inner_edges(double start, double end, const samples::PlanningProblem& problem, double coarsening) {
  std::vector<double> edges;
  const double horizon = problem.horizon();
  if (!problem.service.flight) {
    const double count = std::round((end - start) / horizon * cells_without_flights);
    for (double i = count - 1; i > 0; --i) edges.push_back(start + (end - start) * i / count);
    return edges;
  }
  const double flight = *problem.service.flight;
  const double finest =
      flight *
      std::max(1.0,
               std::floor(std::min(coarsening * horizon / finest_cells, (end - start) / least_finest_cells) / flight));
  const double coarsest = flight * std::max(1.0, std::floor(horizon / coarsest_cells / flight));
  double width = finest;
  // The first cell takes what is left: over half the next one, and a whole flight but for rounding.
  for (double edge = end - width; edge > start + std::max(width / 2, 0.999 * flight); edge -= width) {
    edges.push_back(edge);
    if (edges.size() >= 2) width = std::min(2 * width, coarsest);
  }
  return edges;
}

/// Where histories are drawn, the cuts only shape the cells. They fall where the risk of a single flight may drop: at
/// the visits of the original part, and at the restarted inspections of its first repair.
std::vector<Visit> cuts_for_histories(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                      const std::vector<Visit>& visits) {
  std::vector<Visit> cuts, further;
  for (const Visit& visit : visits) (visit.is_follow_up ? further : cuts).push_back(visit);
  if (!problem.service.flight || problem.time_sd > 0) return cuts;
  for (const maintenance::Inspection& later :
       problem.restart ? restarted(plan, problem.now) : maintenance::Schedule()) {
    for (const maintenance::Inspection& repaired : plan) {
      if (is_before_end(repaired.time + later.time, problem.horizon()))
        further.push_back({.time = maintenance::round_time(repaired.time + later.time), .is_follow_up = true});
    }
  }
  for (const Visit& cut : further) {
    const auto is_near = [&](const Visit& other) { return std::abs(other.time - cut.time) < *problem.service.flight; };
    if (cuts.size() < plan.size() + most_further_cuts && std::ranges::none_of(cuts, is_near)) cuts.push_back(cut);
  }
  std::ranges::stable_sort(cuts, {}, &Visit::time);
  return cuts;
}

}  // namespace

Timeline::Timeline(const samples::PlanningProblem& problem, maintenance::Schedule plan, double coarsening)
    : plan_(std::move(plan)),
      visits_(visits_of(plan_, problem.responses, problem.horizon())),
      draws_histories_(problem.departs_from_schedule() || (problem.is_linked() && !problem.repairs_every_find()) ||
                       visits_.size() > plan_.size() + most_summed_follow_ups),
      edges_{0},
      year_ends_(risk::year_ends(problem)) {
  cut_cells(problem, draws_histories_ ? cuts_for_histories(problem, plan_, visits_) : visits_, coarsening);
  cut_pieces();
  if (!draws_histories_) list_inspection_ages(problem.horizon());
}

void Timeline::cut_cells(const samples::PlanningProblem& problem, const std::vector<Visit>& cuts, double coarsening) {
  for (std::size_t i = 0; i <= cuts.size(); ++i) {
    first_cells_.push_back(edges_.size() - 1);
    if (i < cuts.size() && !cuts[i].is_follow_up) intervals_before_.push_back(i);
    const double end = i < cuts.size() ? cuts[i].time : problem.horizon();
    if (end <= edges_.back()) continue;
    const std::vector<double> inner = inner_edges(edges_.back(), end, problem, coarsening);
    edges_.insert(edges_.end(), inner.rbegin(), inner.rend());
    edges_.push_back(end);
  }
  first_cells_.push_back(edges_.size() - 1);
}

void Timeline::cut_pieces() {
  const double slack = edges_.back() / distinct_ages;
  pieces_.clear();
  std::size_t year = 0;
  for (std::size_t cell = 0; cell < cell_count(); ++cell) {
    for (; year + 1 < year_ends_.size() && year_ends_[year] < edges_[cell + 1] - slack; ++year) {
      if (year_ends_[year] > edges_[cell] + slack) pieces_.push_back({year_ends_[year], cell, year});
    }
    pieces_.push_back({edges_[cell + 1], cell, year});
  }
}

void Timeline::list_inspection_ages(double horizon) {
  const std::size_t count = visits_.size();
  std::map<std::pair<long long, std::size_t>, std::size_t> known;
  age_positions_.resize(Renewal::count(count) * count);
  const auto add_ages = [&](Renewal renewal) {
    for (std::size_t i = first_visit(renewal); i < count; ++i) {
      const InspectionAge at{visits_[i].time - renewal.time(visits_), visits_[i].method};
      const auto [entry, is_new] =
          known.try_emplace({std::llround(at.age / horizon * distinct_ages), at.method}, inspection_ages_.size());
      if (is_new) inspection_ages_.push_back(at);
      age_positions_[renewal.number * count + i] = entry->second;
    }
  };
  add_ages(Renewal());
  for_each_repair(count, add_ages);
}

std::size_t Timeline::piece_after(double time) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(pieces_.begin(), pieces_.end() - 1, time, {}, &Piece::end) -
                                  pieces_.begin());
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
  cut_pieces();
  return !cuts.empty();
}

}  // namespace rbmo::risk
