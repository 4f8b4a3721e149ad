#include "rbmo/planning/exact_search.hpp"

#include <algorithm>
#include <utility>

namespace rbmo::planning {
namespace {

// Enough to fill the evaluator's chunks; fewer would tighten the bound sooner.
constexpr std::size_t plans_at_once = 16384;

struct BranchAndBound {
  Objective& objective;
  std::size_t inspections;
  Candidate best;
  Context& context;

  /// Goes through every plan that begins with one of the prefixes, which have the same length.
  void descend(std::vector<GridPlan> prefixes) {
    if (prefixes.empty()) return;
    const Grid& grid = objective.evaluator().grid();
    const std::size_t more = inspections - prefixes.front().size();
    if (more == 0) {
      context.progress("trying every plan", inspections == 0 ? 1 : 1.0 * prefixes.back().front().time / grid.last());
      return objective.keep_best(std::move(prefixes), best);
    }
    const std::vector<Score> bounds = objective.bounds(prefixes, more);
    std::vector<GridPlan> longer;
    for (std::size_t i = 0; i < prefixes.size(); ++i) {
      if (bounds[i] >= best.score) continue;
      const int earliest = prefixes[i].empty() ? 0 : prefixes[i].back().time + grid.gap();
      for (auto time = std::ranges::lower_bound(grid.times(), earliest);
           time != grid.times().end() && *time <= grid.latest(more - 1); ++time) {
        for (std::size_t method = 0; method < grid.methods(); ++method) {
          GridPlan& plan = longer.emplace_back(prefixes[i].size() + 1, slot_at(*time, method));
          std::ranges::copy(prefixes[i], plan.begin());
        }
      }
      if (longer.size() >= plans_at_once) descend(std::exchange(longer, {}));
    }
    descend(std::move(longer));
  }
};

}  // namespace

Candidate exact_search(Objective& objective, std::size_t inspections, Candidate best, Context& context) {
  BranchAndBound search{objective, inspections, std::move(best), context};
  search.descend({GridPlan()});
  return search.best;
}

}  // namespace rbmo::planning
