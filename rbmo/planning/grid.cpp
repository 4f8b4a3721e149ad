#include "rbmo/planning/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/text.hpp"

namespace rbmo::planning {
namespace {

constexpr double slack = 1e-7;  // In steps: what rounding may add to a time.

int steps_reaching(double time, double step) { return static_cast<int>(std::ceil(std::min(time / step, 6e4) - slack)); }

}  // namespace

double tidy(double time) { return parse_number(fmt::format("{:.13g}", time)).value_or(time); }

Grid::Grid(const PlanOptions& options, double horizon, std::size_t methods)
    : step_(options.step),
      last_(std::max(0, steps_reaching(horizon, step_) - 1)),
      gap_(std::max(1, steps_reaching(options.min_gap, step_))),
      methods_(methods) {
  for (int time = 1; time <= last_; ++time) {
    const auto holds = [&](const std::pair<double, double>& window) {
      return time >= (window.first - options.now) / step_ - slack &&
             time <= (window.second - options.now) / step_ + slack;
    };
    if (options.windows.empty() || std::ranges::any_of(options.windows, holds)) times_.push_back(time);
  }
  for (auto time = times_.rbegin(); time != times_.rend(); ++time) {
    if (latest_.empty() || *time <= latest_.back() - gap_) latest_.push_back(*time);
  }
}

double Grid::plan_count(std::size_t inspections) const {
  std::vector<double> ending_at(times_.size(), static_cast<double>(methods_));
  for (std::size_t placed = 1; placed < inspections; ++placed) {
    std::vector<double> next(times_.size());
    double earlier = 0;
    for (std::size_t i = 0, j = 0; i < times_.size(); ++i) {
      for (; times_[j] + gap_ <= times_[i]; ++j) earlier += ending_at[j];
      next[i] = earlier * static_cast<double>(methods_);
    }
    ending_at = next;
  }
  return inspections == 0 ? 1 : std::accumulate(ending_at.begin(), ending_at.end(), 0.0);
}

bool Grid::allows(const GridPlan& plan) const {
  for (std::size_t i = 0; i < plan.size(); ++i) {
    if (!std::ranges::binary_search(times_, plan[i].time) || (i > 0 && plan[i].time < plan[i - 1].time + gap_))
      return false;
  }
  return true;
}

GridPlan Grid::random_plan(std::size_t inspections, RandomStream random) const {
  GridPlan plan(inspections);
  for (Slot& slot : plan) slot = slot_at(times_[random.below(times_.size())], random.below(methods_));
  std::ranges::sort(plan);
  for (std::size_t i = 0; i < inspections; ++i) {
    const int earliest = i == 0 ? 0 : *std::ranges::lower_bound(times_, plan[i - 1].time + gap_);
    plan[i] = slot_at(std::clamp<int>(plan[i].time, earliest, latest(inspections - 1 - i)), plan[i].method);
  }
  return plan;
}

double Grid::time_of(int time) const { return tidy(time * step_); }

maintenance::Schedule Grid::plan_of(const GridPlan& plan) const {
  maintenance::Schedule result;
  for (const Slot& slot : plan) result.push_back({time_of(slot.time), slot.method});
  return result;
}

GridPlan Grid::snap(const maintenance::Schedule& plan) const {
  GridPlan result;
  for (const auto& [time, method] : plan)
    result.push_back(slot_at(std::min<int>(last_, static_cast<int>(std::lround(time / step_))), method));
  return result;
}

}  // namespace rbmo::planning
