#include "rbmo/planning/grid.hpp"

#include <algorithm>
#include <numeric>

namespace rbmo::planning {

Grid::Grid(const PlanOptions& options, double horizon, std::size_t methods)
    : TimeGrid(options.step, horizon, methods), gap_(std::max(1, steps_reaching(options.min_gap))) {
  for (int time = 1; time <= last(); ++time) {
    const auto holds = [&](const std::pair<double, double>& window) {
      return time >= (window.first - options.now) / step() - rounding_slack &&
             time <= (window.second - options.now) / step() + rounding_slack;
    };
    if (options.windows.empty() || std::ranges::any_of(options.windows, holds)) times_.push_back(time);
  }
  for (auto time = times_.rbegin(); time != times_.rend(); ++time) {
    if (latest_.empty() || *time <= latest_.back() - gap_) latest_.push_back(*time);
  }
}

double Grid::plan_count(std::size_t inspections) const {
  std::vector<double> ending_at(times_.size(), static_cast<double>(methods()));
  for (std::size_t placed = 1; placed < inspections; ++placed) {
    std::vector<double> next(times_.size());
    double earlier = 0;
    for (std::size_t i = 0, j = 0; i < times_.size(); ++i) {
      for (; times_[j] + gap_ <= times_[i]; ++j) earlier += ending_at[j];
      next[i] = earlier * static_cast<double>(methods());
    }
    ending_at = next;
  }
  return inspections == 0 ? 1 : std::accumulate(ending_at.begin(), ending_at.end(), 0.0);
}

bool Grid::allows(const GridPlan& plan) const {
  for (std::size_t i = 0; i < plan.size(); ++i) {
    const bool is_open = std::ssize(times_) == last() ? plan[i].time >= 1 && plan[i].time <= last()
                                                      : std::ranges::binary_search(times_, plan[i].time);
    if (!is_open || (i > 0 && plan[i].time < plan[i - 1].time + gap_)) return false;
  }
  return true;
}

GridPlan Grid::random_plan(std::size_t inspections, RandomStream random) const {
  GridPlan plan(inspections);
  for (Slot& slot : plan) slot = slot_at(times_[random.below(times_.size())], random.below(methods()));
  std::ranges::sort(plan);
  for (std::size_t i = 0; i < inspections; ++i) {
    const int earliest = i == 0 ? 0 : *std::ranges::lower_bound(times_, plan[i - 1].time + gap_);
    plan[i] = slot_at(std::clamp<int>(plan[i].time, earliest, latest(inspections - 1 - i)), plan[i].method);
  }
  return plan;
}

}  // namespace rbmo::planning
