#include "rbmo/planning/slip.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::planning {
namespace {

constexpr std::size_t most_mixed_slips = 5;  // Of inspections. Every mix of early and late is then 32 plans.

}  // namespace

std::vector<SlipPattern> slip_patterns(std::size_t inspections) {
  std::vector<SlipPattern> patterns = {SlipPattern(inspections)};
  const std::size_t period = inspections <= most_mixed_slips ? inspections : 2;
  for (std::size_t bits = 0; inspections > 0 && bits < std::size_t{1} << period; ++bits) {
    SlipPattern& pattern = patterns.emplace_back();
    for (std::size_t i = 0; i < inspections; ++i) pattern.push_back((bits >> (i % period) & 1) != 0 ? 1 : -1);
  }
  return patterns;
}

maintenance::Schedule slipped(const maintenance::Schedule& plan, const SlipPattern& pattern, double slip,
                              double horizon) {
  std::vector<double> delays;
  for (const int direction : pattern) delays.push_back(direction * slip);
  return maintenance::delayed(plan, delays, horizon);
}

GridPlan slipped(const GridPlan& plan, const SlipPattern& pattern, double slip, const Grid& grid) {
  const int steps = grid.steps_reaching(slip);
  GridPlan result;
  for (std::size_t i = 0; i < plan.size(); ++i) {
    const int time = std::max(0, plan[i].time + pattern[i] * steps);
    if (time <= grid.last()) result.push_back(slot_at(time, plan[i].method));
  }
  std::ranges::sort(result);
  return result;
}

std::optional<maintenance::Schedule> worse_inside_slip(const GridEvaluator& evaluator,
                                                       const maintenance::Schedule& plan,
                                                       const maintenance::Schedule& worst_end, double slip) {
  constexpr double clearly_higher = 1.05;  // Less is within the scatter of the search's samples.
  const Grid& grid = evaluator.grid();
  const GridPlan nominal = grid.snap(plan);
  const auto evaluate = [&](std::vector<GridPlan> plans) {
    for (GridPlan& each : plans) std::ranges::sort(each);
    return evaluator.evaluate(plans, false);
  };
  const double at_end = evaluate({grid.snap(worst_end)}).front().whole.pof;
  const auto same_method = [](const Slot& one, const Slot& other) { return one.method == other.method; };
  GridPlan worst = std::ranges::equal(grid.snap(worst_end), nominal, same_method) ? grid.snap(worst_end) : nominal;
  double highest = 0;
  const int steps = grid.steps_within(slip);
  for (std::size_t i = 0; i < nominal.size(); ++i) {
    std::vector<GridPlan> moved = {worst};
    for (int time = std::max(nominal[i].time - steps, 0); time <= std::min(nominal[i].time + steps, grid.last());
         ++time) {
      if (std::abs(grid.time_of(time) - plan[i].time) <= slip)
        moved.emplace_back(worst)[i] = slot_at(time, nominal[i].method);
    }
    const std::vector<GridResult> results = evaluate(moved);
    const auto top = std::ranges::max_element(results, {}, [](const GridResult& result) { return result.whole.pof; });
    worst = moved[static_cast<std::size_t>(top - results.begin())];
    highest = top->whole.pof;
  }
  if (highest <= clearly_higher * at_end) return {};
  std::ranges::sort(worst);
  return grid.plan_of(worst);
}

std::vector<std::pair<double, double>> slip_windows(const GridEvaluator& evaluator, const maintenance::Schedule& plan) {
  const Grid& grid = evaluator.grid();
  const GridPlan nominal = grid.snap(plan);
  const double doubled = 2 * evaluator.evaluate(std::vector<GridPlan>{nominal}, false).front().whole.pof;

  const auto reach = [&](std::size_t i, int direction) {
    const bool outermost = direction < 0 ? i == 0 : i + 1 == plan.size();
    const std::size_t neighbour = direction < 0 ? i - 1 : i + 1;
    const int bound = !outermost ? nominal[neighbour].time : direction < 0 ? 0 : grid.last();
    std::vector<GridPlan> moved;
    for (int time = nominal[i].time; time != bound + direction; time += direction) {
      moved.emplace_back(nominal)[i] = slot_at(time, nominal[i].method);
    }
    const std::vector<GridResult> results = evaluator.evaluate(moved, false);
    const double limit = !outermost ? plan[neighbour].time : direction < 0 ? 0 : evaluator.problem().horizon();
    for (std::size_t k = 1; k < results.size(); ++k) {
      const double before = results[k - 1].whole.pof, after = results[k].whole.pof;
      if (after <= doubled) continue;
      const double part = before > 0 ? std::log(doubled / before) / std::log(after / before) : 0;
      const double distance = (static_cast<double>(k - 1) + part) * grid.step();
      return plan[i].time + direction * std::min(distance, std::abs(limit - plan[i].time));
    }
    return limit;
  };
  std::vector<std::pair<double, double>> windows;
  for (std::size_t i = 0; i < plan.size(); ++i) windows.emplace_back(reach(i, -1), reach(i, 1));
  return windows;
}

}  // namespace rbmo::planning
