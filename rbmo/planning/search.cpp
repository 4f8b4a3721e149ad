#include "rbmo/planning/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "libcore/error.hpp"
#include "rbmo/planning/exact_search.hpp"
#include "rbmo/planning/local_search.hpp"

namespace rbmo::planning {
namespace {

// In table entries read, of which two cores read about 2e10 a second. The search 'auto' is exact up to the first,
// and an exact search is refused above the second, which is over an hour.
constexpr double cheap_work = 2e10, most_exact_work = 1e14;
// Before an exact search, or beside a warm start, the random plans need only give a fair plan to start from. With
// several responses, more would take most of the time, and refining finds plans as good without them.
constexpr std::size_t few_random_plans = 200;
// The cost of the best plan found is not smooth in the count, so it takes several counts without a gain to stop.
constexpr std::size_t patience_for_cost = 3;

class Search {
 public:
  Search(const GridEvaluator& evaluator, const PlanOptions& options, const std::vector<GridPlan>& warm_starts,
         RandomStream random, Context& context, bool keeps_plans)
      : objective_(evaluator, options, keeps_plans),
        options_(options),
        warm_starts_(warm_starts),
        random_(random),
        context_(context),
        least_(options.least_count),
        most_(std::min(options.most_count, evaluator.grid().capacity())) {
    if (least_ > most_) {
      throw InputError(fmt::format(
          "{} inspections do not fit: plan.step, plan.min_gap and plan.windows leave room for {}", least_, most_));
    }
  }

  SearchResult run() {
    SearchResult result;
    const bool fewest = options_.objective == ObjectiveKind::fewest;
    result.best = fewest ? fewest_within_limits() : best_of_all_counts();
    const std::size_t count = result.best.plan.size();
    result.even = best_even_plan(objective_, count);
    result.proven_best = true;
    for (std::size_t n = least_; n <= (fewest && result.best.score.excess == 0 ? count : most_); ++n) {
      const bool ruled_out = !fewest && objective_.bound(n) >= result.best.score;
      result.proven_best = result.proven_best && (ruled_out || (found_.contains(n) && is_exact(n)));
    }
    result.plans_evaluated = objective_.plans_evaluated();
    result.has_totals = objective_.needs_failure_times();
    result.tried = objective_.take_candidates();
    return result;
  }

 private:
  [[nodiscard]] double exact_work(std::size_t count) const {
    return objective_.evaluator().grid().plan_count(count) * objective_.evaluator().work(count) *
           (objective_.needs_failure_times() ? 2 : 1);
  }

  [[nodiscard]] bool is_exact(std::size_t count) const {
    return count == 0 || options_.search == SearchKind::exact ||
           (options_.search == SearchKind::automatic && exact_work(count) <= cheap_work);
  }

  /// With an `incumbent`, an exact search only proves that no plan beats it, if that is so.
  const Candidate& best_with(std::size_t count, const Candidate& incumbent = {}) {
    if (found_.contains(count)) return found_[count];
    if (is_exact(count) && exact_work(count) > most_exact_work) {
      throw InputError(
          fmt::format("an exact search cannot go through the {:.2g} plans with {} inspections: take a larger "
                      "plan.step, a lower plan.max_inspections, or the search 'auto'",
                      objective_.evaluator().grid().plan_count(count), count));
    }
    context_.progress(fmt::format("searching plans of {} inspections", count), 0);
    std::vector<GridPlan> warm_starts = warm_starts_;
    std::erase_if(warm_starts, [&](const GridPlan& plan) { return plan.size() != count; });
    std::vector<Candidate> starts = objective_.score(warm_starts);
    if (const auto even = best_even_plan(objective_, count)) starts.push_back(*even);
    if (count == 0) return found_[count] = starts.front();

    const std::size_t random_plans =
        is_exact(count) || !warm_starts.empty() || objective_.evaluator().follows_responses()
            ? std::min(options_.plans, few_random_plans)
            : options_.plans;
    Candidate best =
        random_search(objective_, count, options_.search == SearchKind::random ? options_.plans : random_plans, starts,
                      random_.child(count));
    if (is_exact(count)) {
      const Candidate proven = exact_search(objective_, count, better(incumbent, best) ? incumbent : best, context_);
      if (proven.plan.size() == count) best = proven;
    }
    return found_[count] = best;
  }

  /// Tries the counts upwards for cost, and downwards for risk. Only an exact search goes on when they stop gaining.
  Candidate best_of_all_counts() {
    const bool rising = options_.objective == ObjectiveKind::cost;
    std::size_t first = rising ? least_ : most_;
    // With a limit, the low counts may all miss it, so the search starts at the fewest inspections that meet it.
    Candidate best;
    if (rising && options_.has_limit() && options_.search != SearchKind::exact) {
      best = fewest_within_limits();
      if (best.score.excess > 0) return best;
      first = best.plan.size();
    }
    for (std::size_t count = first, without_gain = 0; count >= least_ && count <= most_; count += rising ? 1 : -1) {
      if (rising && objective_.bound(count) >= best.score) break;
      if (without_gain >= (rising ? patience_for_cost : 1) && !is_exact(count)) break;
      const Candidate& found = best_with(count, best);
      without_gain = better(best, found) ? without_gain + 1 : 0;
      if (without_gain == 0) best = found;
    }
    return best;
  }

  /// Exponential search, then bisection, as more inspections seldom raise the risk. An exact search tries every count.
  Candidate fewest_within_limits() {
    const auto meets = [&](std::size_t count) { return best_with(count).score.excess == 0; };
    std::size_t low = least_, high = least_;
    while (!meets(high)) {
      if (high == most_)
        return std::ranges::min_element(found_, better, [](const auto& entry) { return entry.second; })->second;
      low = high + 1;
      high = std::min(most_, options_.search == SearchKind::exact ? low : std::max(low, high + high / 2));
    }
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      if (meets(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return best_with(high);
  }

  Objective objective_;
  const PlanOptions& options_;
  const std::vector<GridPlan>& warm_starts_;
  RandomStream random_;
  Context& context_;
  std::size_t least_, most_;
  std::map<std::size_t, Candidate> found_;
};

}  // namespace

SearchResult search(const GridEvaluator& evaluator, const PlanOptions& options,
                    const std::vector<GridPlan>& warm_starts, RandomStream random, Context& context, bool keeps_plans) {
  return Search(evaluator, options, warm_starts, random, context, keeps_plans).run();
}

}  // namespace rbmo::planning
