#include "rbmo/risk/grid/time_grid.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::risk {
namespace {

constexpr double most_steps = 6e4;  // A slot's time has 16 bits.

}  // namespace

TimeGrid::TimeGrid(double step, double horizon, std::size_t methods)
    : step_(step), last_(std::max(0, steps_reaching(horizon) - 1)), methods_(methods) {}

int TimeGrid::steps_reaching(double duration) const {
  return static_cast<int>(std::ceil(std::min(duration / step_, most_steps) - rounding_slack));
}

int TimeGrid::steps_within(double duration) const {
  return static_cast<int>(std::min(duration / step_, most_steps) + rounding_slack);
}

double TimeGrid::time_of(int time) const { return maintenance::round_time(time * step_); }

maintenance::Schedule TimeGrid::plan_of(const GridPlan& plan) const {
  maintenance::Schedule result;
  for (const Slot& slot : plan) result.push_back({time_of(slot.time), slot.method});
  return result;
}

GridPlan TimeGrid::snap(const maintenance::Schedule& plan) const {
  GridPlan result;
  for (const auto& [time, method] : plan)
    result.push_back(slot_at(std::min<int>(last_, static_cast<int>(std::lround(time / step_))), method));
  return result;
}

}  // namespace rbmo::risk
