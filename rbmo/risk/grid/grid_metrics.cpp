#include "rbmo/risk/grid/grid_metrics.hpp"

#include <algorithm>
#include <numeric>

#include "rbmo/risk/annual_risk.hpp"
#include "rbmo/risk/flight_risk.hpp"
#include "rbmo/risk/life_cycle_cost.hpp"

namespace rbmo::risk {
namespace {

// Single steps hold too few failures for a single-flight risk, so they are merged into about this many cells.
constexpr std::size_t merged_cells = 60;
// A search meets plans under which almost every part fails. Their single-flight risk need only be high, not noisy.
constexpr double least_grid_survival = 0.1;

}  // namespace

GridMetrics::GridMetrics(const samples::PlanningProblem& problem, const TimeGrid& grid)
    : problem_(&problem), year_ends_(year_ends(problem)) {
  for (int time = 0; time <= grid.last() + 1; ++time) {
    edges_.push_back(std::min(time * grid.step(), problem.horizon()));
    discounts_.push_back(problem.discount(edges_.back()));
    middle_discounts_.push_back(
        problem.discount((edges_.back() + std::min((time + 1) * grid.step(), problem.horizon())) / 2));
  }
}

/// The largest rate of failure between two grid times. The steps are merged into cells, counted back from the end, and
/// into at least two if there are two steps, so that there is a trend.
double GridMetrics::largest_failure_rate(std::span<const double> failed, std::size_t first, std::size_t end) const {
  const std::size_t steps = std::max<std::size_t>(std::min((end - first) / 2, failed.size() / merged_cells), 1);
  double largest = 0;
  CellRisk last{};
  for (std::size_t to = end, count = 0; to > first; ++count) {
    std::size_t from = to - std::min(steps, to - first);
    if (from > first && edges_[to] - edges_[from] < edges_[1] / 2) --from;  // The last step may be very short.
    if (from - first < steps) from = first;
    const double width = edges_[to] - edges_[from];
    const CellRisk cell{std::accumulate(failed.data() + from, failed.data() + to, 0.0) / width, width};
    if (count == 0) last = cell;
    if (count == 1) largest = extrapolated_risk(last, cell, *problem_->service.flight);
    largest = std::max(largest, cell.risk);
    to = from;
  }
  return largest;
}

double GridMetrics::largest_annual_risk(const GridPlan& plan, const GridEvents& events, std::size_t end) const {
  if (year_ends_.empty()) return 0;
  const double slack = TimeGrid::rounding_slack * edges_[1];
  std::vector<double> failed(year_ends_.size());
  for (std::size_t step = 0, year = 0, renewal = 0; step < end; ++step) {
    while (year + 1 < failed.size() && year_ends_[year] <= edges_[step] + slack) ++year;
    for (; renewal <= plan.size() && static_cast<std::size_t>(Renewal{renewal}.time(plan)) <= step; ++renewal)
      failed[year] += events.failed_at_renewal[renewal];
    if (!events.failed_at_start.empty()) failed[year] += events.failed_at_start[step];
    // A step's failures are spread evenly over the years that it reaches into.
    const double rate = events.failed[step] / (edges_[step + 1] - edges_[step]);
    double from = edges_[step];
    for (; year + 1 < failed.size() && year_ends_[year] < edges_[step + 1] - slack; from = year_ends_[year++])
      failed[year] += rate * (year_ends_[year] - from);
    failed[year] += rate * (edges_[step + 1] - from);
  }
  return std::ranges::max(annual_risks(failed));
}

GridResult GridMetrics::of(const GridPlan& plan, const GridEvents& events) const {
  LifeCycleCost costs(*problem_);
  double sfpof = 0;
  const auto add_interval = [&](std::size_t interval, std::size_t first, std::size_t end) {
    const double at_renewal = events.failed_at_renewal[interval];
    double failed = at_renewal, discounted = at_renewal * discounts_[first];
    for (std::size_t step = first; step < end; ++step) {
      failed += events.failed[step];
      discounted += events.failed[step] * middle_discounts_[step];
    }
    double at_once = at_renewal;
    for (std::size_t step = first; step < std::min(end, events.spent.size()); ++step) {
      costs.add_repairs({.cost = events.spent[step] * discounts_[step]});
      failed += events.failed_at_start[step];
      discounted += events.failed_at_start[step] * discounts_[step];
      at_once = std::max(at_once, events.failed_at_start[step]);
    }
    costs.add_failures(failed);
    costs.pay_for_failures(discounted);
    if (!problem_->service.flight || first == end) return;
    const double in_flight =
        std::max(at_once, largest_failure_rate(events.failed, first, end) * *problem_->service.flight);
    sfpof = std::max(sfpof, in_flight / std::max(1 - costs.pof(), least_grid_survival));
  };
  std::size_t first = 0;
  for (std::size_t i = 0; i < plan.size(); ++i) {
    add_interval(i, first, plan[i].time);
    if (!problem_->departs_from_schedule()) costs.add_inspection(plan[i].method, discounts_[plan[i].time]);
    if (!events.repaired.empty()) costs.add_repair(0, discounts_[plan[i].time], events.repaired[i]);
    first = plan[i].time;
  }
  const Totals accrued{costs.pof(), costs.total(), sfpof, largest_annual_risk(plan, events, first)};
  add_interval(plan.size(), first, events.failed.size());
  return {{costs.pof(), costs.total(), sfpof, largest_annual_risk(plan, events, events.failed.size())}, accrued};
}

}  // namespace rbmo::risk
