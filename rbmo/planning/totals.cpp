#include "rbmo/planning/totals.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace rbmo::planning {

Totaliser::Totaliser(const samples::PlanningProblem& problem, const Grid& grid) : problem_(problem) {
  for (int time = 0; time <= grid.last() + 1; ++time) {
    edges_.push_back(std::min(time * grid.step(), problem.horizon()));
    discounts_.push_back(problem.discount(edges_.back()));
    middle_discounts_.push_back(
        problem.discount((edges_.back() + std::min((time + 1) * grid.step(), problem.horizon())) / 2));
  }
}

/// The largest rate of failure in an interval. Single steps hold too few samples, so it takes windows of about a
/// sixtieth of the service, and follows the trend of the last two to the interval's end.
double Totaliser::peak_rate(std::span<const double> failed, std::size_t first, std::size_t end) const {
  const std::size_t steps = std::clamp<std::size_t>((end - first) / 2, 1, std::max<std::size_t>(failed.size() / 60, 1));
  double peak = 0, latest = 0, latest_length = 0;
  for (std::size_t to = end, window = 0; to > first; ++window) {
    std::size_t from = to - std::min(steps, to - first);
    if (from > first && edges_[to] - edges_[from] < edges_[1] / 2) --from;  // The last step may be a sliver.
    if (from - first < steps) from = first;
    const double length = edges_[to] - edges_[from];
    const double rate = std::accumulate(&failed[from], &failed[to - 1] + 1, 0.0) / length;
    if (window == 0) {
      latest = rate;
      latest_length = length;
    } else if (window == 1 && latest > rate) {
      const double reach = std::max(0.0, latest_length - *problem_.service.flight) / (latest_length + length);
      peak = latest * std::pow(std::min(latest / rate, 4.0), reach);
    }
    peak = std::max(peak, rate);
    to = from;
  }
  return peak;
}

Rating Totaliser::operator()(const GridPlan& plan, const Course& course) const {
  const double failure_cost = problem_.service.failure_cost.value_or(0);
  Rating rating;
  Totals& sums = rating.whole;
  for (std::size_t i = 0, first = 0; i <= plan.size(); ++i) {
    if (i == plan.size()) rating.accrued = sums;
    const std::size_t end = i < plan.size() ? plan[i].time : course.failed.size();
    sums.pof += course.failed_at_renewal[i];
    sums.cost += course.failed_at_renewal[i] * discounts_[first] * failure_cost;
    for (std::size_t step = first; step < end; ++step) {
      sums.pof += course.failed[step];
      sums.cost += course.failed[step] * middle_discounts_[step] * failure_cost;
    }
    if (problem_.service.flight && first < end) {
      const double in_flight =
          std::max(course.failed_at_renewal[i], peak_rate(course.failed, first, end) * *problem_.service.flight);
      sums.sfpof = std::max(sums.sfpof, in_flight / std::max(1 - sums.pof, 0.1));
    }
    if (i == plan.size()) break;
    const double inspection = problem_.methods[plan[i].method].cost * std::max(0.0, 1 - sums.pof);
    sums.cost += discounts_[end] * (inspection + course.repairs[i] * problem_.repair.cost);
    first = end;
  }
  return rating;
}

}  // namespace rbmo::planning
