#include "rbmo/planning/risk_map.hpp"

namespace rbmo::planning {

RiskMap risk_map(const GridEvaluator& evaluator, const maintenance::Schedule& plan) {
  constexpr int most_times = 51;  // Enough for a chart, at some 1,300 plans.
  if (plan.size() != 2) return {};
  const Grid& grid = evaluator.grid();
  const int stride = grid.last() / most_times + 1;
  RiskMap map;
  std::vector<GridPlan> plans;
  for (int first = 0; first <= grid.last(); first += stride) {
    map.times.push_back(grid.time_of(first));
    for (int second = first; second <= grid.last(); second += stride) {
      plans.push_back({slot_at(first, plan.at(0).method), slot_at(second, plan.at(1).method)});
    }
  }
  const std::vector<GridResult> results = evaluator.evaluate(plans, false);
  for (std::size_t i = 0; i < plans.size(); ++i) {
    if (plans[i][0].time == plans[i][1].time) map.pof.emplace_back();
    map.pof.back().push_back(results[i].whole.pof);
  }
  return map;
}

}  // namespace rbmo::planning
