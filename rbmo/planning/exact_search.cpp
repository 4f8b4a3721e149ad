#include "rbmo/planning/exact_search.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace rbmo::planning {
namespace {

// Enough to keep 32 threads busy; fewer would tighten the bound sooner.
constexpr std::size_t plans_at_once = 32768;
// A thread takes about this many, which share each block of a table that it fetches.
constexpr std::size_t plans_in_list = 1024;

struct BranchAndBound {
  Objective& objective;
  std::size_t inspections;
  Candidate best;
  Context& context;

  /// Goes through every plan that begins with one of the prefixes, which have the same length and are not yet whole.
  void descend(const std::vector<GridPlan>& prefixes) {
    if (prefixes.empty()) return;
    const std::size_t more = inspections - prefixes.front().size();
    const std::vector<Score> bounds = objective.bounds(prefixes, more);
    // With several responses a plan is much work, and any plans that end alike share it. So they stay in one list.
    const bool is_divided = more == 1 && !objective.evaluator().follows_responses();
    for (std::size_t i = 0; i < prefixes.size();) {
      std::vector<std::vector<const GridPlan*>> lists;
      for (std::size_t count = 0; i < prefixes.size() && count < plans_at_once; ++i) {
        if (bounds[i] >= best.score) continue;
        if (lists.empty() || (is_divided && count >= lists.size() * plans_in_list)) lists.emplace_back();
        lists.back().push_back(&prefixes[i]);
        count += next_times(prefixes[i]).size() * objective.evaluator().grid().methods();
      }
      if (lists.empty()) return;
      if (more > 1) {
        descend(extended(lists[0]));
        continue;
      }
      const GridPlan& last = *lists.back().back();
      context.progress("trying every plan",
                       last.empty() ? 1 : 1.0 * last.front().time / objective.evaluator().grid().last());
      objective.keep_best(
          lists.size(), [&](std::size_t k) { return extended(lists[k]); }, best);
    }
  }

  /// The times at which the next inspection leaves room for the rest.
  [[nodiscard]] std::span<const int> next_times(const GridPlan& prefix) const {
    const Grid& grid = objective.evaluator().grid();
    const auto first = std::ranges::lower_bound(grid.times(), prefix.empty() ? 0 : prefix.back().time + grid.gap());
    return {first, std::upper_bound(first, grid.times().end(), grid.latest(inspections - prefix.size() - 1))};
  }

  /// Each prefix with each next inspection.
  [[nodiscard]] std::vector<GridPlan> extended(const std::vector<const GridPlan*>& prefixes) const {
    std::vector<GridPlan> longer;
    for (const GridPlan* prefix : prefixes) {
      for (const int time : next_times(*prefix)) {
        for (std::size_t method = 0; method < objective.evaluator().grid().methods(); ++method)
          std::ranges::copy(*prefix, longer.emplace_back(prefix->size() + 1, slot_at(time, method)).begin());
      }
    }
    return longer;
  }
};

}  // namespace

Candidate exact_search(Objective& objective, std::size_t inspections, Candidate best, Context& context) {
  BranchAndBound search{objective, inspections, std::move(best), context};
  if (inspections == 0) {
    objective.keep_best(
        1, [](std::size_t /*list*/) { return std::vector<GridPlan>(1); }, search.best);
  } else {
    search.descend({GridPlan()});
  }
  return search.best;
}

}  // namespace rbmo::planning
