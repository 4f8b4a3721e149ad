#include "rbmo/planning/exact_search.hpp"

#include <algorithm>
#include <utility>

namespace rbmo::planning {
namespace {

constexpr std::size_t plans_at_once = 16384;

struct BranchAndBound {
  Objective& judge;
  std::size_t inspections;
  Candidate best;
  Context& context;

  /// Goes through every plan that begins with one of the starts, which have the same length.
  void descend(std::vector<GridPlan> starts) {
    if (starts.empty()) return;
    const Grid& grid = judge.evaluator().grid();
    const std::size_t more = inspections - starts.front().size();
    if (more == 0) {
      context.progress("trying every plan", inspections == 0 ? 1 : 1.0 * starts.back().front().time / grid.last());
      return judge.sift(std::move(starts), best);
    }
    const std::vector<Score> bounds = judge.bounds(starts, more);
    std::vector<GridPlan> longer;
    for (std::size_t i = 0; i < starts.size(); ++i) {
      if (bounds[i] >= best.score) continue;
      const int earliest = starts[i].empty() ? 0 : starts[i].back().time + grid.gap();
      for (auto time = std::ranges::lower_bound(grid.times(), earliest);
           time != grid.times().end() && *time <= grid.latest(more - 1); ++time) {
        for (std::size_t method = 0; method < grid.methods(); ++method) {
          GridPlan& plan = longer.emplace_back(starts[i].size() + 1, slot_at(*time, method));
          std::ranges::copy(starts[i], plan.begin());
        }
      }
      if (longer.size() >= plans_at_once) descend(std::exchange(longer, {}));
    }
    descend(std::move(longer));
  }
};

}  // namespace

Candidate exact_search(Objective& judge, std::size_t inspections, Candidate best, Context& context) {
  BranchAndBound search{judge, inspections, std::move(best), context};
  search.descend({GridPlan()});
  return search.best;
}

}  // namespace rbmo::planning
