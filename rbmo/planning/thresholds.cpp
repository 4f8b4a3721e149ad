#include "rbmo/planning/thresholds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "libcore/error.hpp"

namespace rbmo::planning {
namespace {

// Each choice takes tables and a search of its own. Up to the first count, all are tried.
constexpr std::size_t few_choices = 24, most_exact_choices = 1000;

/// Adds the rising choices that begin with `first`, until there are more than `most`.
void add_choices(const std::vector<ResponseOptions>& responses, const Thresholds& first, std::size_t most,
                 std::vector<Thresholds>& choices) {
  if (first.size() == responses.size()) return choices.push_back(first);
  for (const double from : responses[first.size()].from) {
    if (choices.size() > most || (!first.empty() && from <= first.back())) continue;
    Thresholds longer = first;
    longer.push_back(from);
    add_choices(responses, longer, most, choices);
  }
}

/// The thresholds with one at this value, and those around it moved as little as keeps them rising, if that can be.
std::optional<Thresholds> moved_to(const std::vector<ResponseOptions>& responses, Thresholds thresholds,
                                   std::size_t position, double from) {
  thresholds[position] = from;
  for (std::size_t r = position + 1; r < responses.size() && thresholds[r] <= thresholds[r - 1]; ++r) {
    thresholds[r] = infinity;
    for (const double choice : responses[r].from) {
      if (choice > thresholds[r - 1]) thresholds[r] = std::min(thresholds[r], choice);
    }
  }
  for (std::size_t r = position; r > 0 && thresholds[r - 1] >= thresholds[r]; --r) {
    thresholds[r - 1] = -infinity;
    for (const double choice : responses[r - 1].from) {
      if (choice < thresholds[r]) thresholds[r - 1] = std::max(thresholds[r - 1], choice);
    }
  }
  if (thresholds.front() == -infinity || thresholds.back() == infinity) return {};
  return thresholds;
}

bool beats(const Candidate& a, const Candidate& b, ObjectiveKind objective) {
  const bool are_within_limits = a.score.excess == 0 && b.score.excess == 0;
  if (objective == ObjectiveKind::fewest && are_within_limits && a.plan.size() != b.plan.size())
    return a.plan.size() < b.plan.size();
  return better(a, b);
}

}  // namespace

Thresholds thresholds_of(const std::vector<maintenance::Response>& responses) {
  Thresholds thresholds;
  for (const maintenance::Response& response : responses) thresholds.push_back(response.from);
  return thresholds;
}

Thresholds lowest_thresholds(const std::vector<ResponseOptions>& responses) {
  Thresholds lowest;
  for (const ResponseOptions& response : responses) {
    double least = infinity;
    for (const double from : response.from) {
      if (lowest.empty() || from > lowest.back()) least = std::min(least, from);
    }
    if (least == infinity) break;
    lowest.push_back(least);
  }
  return lowest;
}

ThresholdSearchResult search_thresholds(const PlanOptions& options, const Thresholds& start,
                                        const std::vector<GridPlan>& warm_starts, const SearchAtThresholds& search_at) {
  ThresholdSearchResult best{start, search_at(start, warm_starts)};
  if (options.responses.empty() || options.most_count == 0) return best;
  std::set<Thresholds> tried = {start};
  std::size_t plans = best.search.plans_evaluated;
  bool is_proven = best.search.proven_best;
  const auto gains = [&](const Thresholds& thresholds) {
    if (!tried.insert(thresholds).second) return false;
    std::vector<GridPlan> starts = warm_starts;
    starts.push_back(best.search.best.plan);
    SearchResult found = search_at(thresholds, starts);
    plans += found.plans_evaluated;
    is_proven = is_proven && found.proven_best;
    if (!beats(found.best, best.search.best, options.objective)) return false;
    best = {thresholds, std::move(found)};
    return true;
  };

  const std::size_t most = options.search == SearchKind::exact ? most_exact_choices : few_choices;
  std::vector<Thresholds> choices;
  add_choices(options.responses, {}, most, choices);
  if (choices.size() <= most) {
    for (const Thresholds& thresholds : choices) gains(thresholds);
  } else if (options.search == SearchKind::exact) {
    throw InputError(
        fmt::format("an exact search cannot go through more than {} choices of plan.responses: give fewer, or take the "
                    "search 'auto'",
                    most));
  } else {
    is_proven = false;
    for (bool has_gained = true; std::exchange(has_gained, false);) {
      for (std::size_t r = 0; r < options.responses.size(); ++r) {
        for (const double from : options.responses[r].from) {
          if (const auto moved = moved_to(options.responses, best.thresholds, r, from)) has_gained |= gains(*moved);
        }
      }
    }
  }
  best.search.plans_evaluated = plans;
  best.search.proven_best = is_proven;
  return best;
}

}  // namespace rbmo::planning
