#include "rbmo/structure/campaign_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/run_budget.hpp"
#include "rbmo/structure/campaign_descent.hpp"

namespace rbmo::structure {
namespace {

/// An exhaustive search of the first count takes about a second, and of the second some minutes.
constexpr double quick_exhaustive_plans = 2e4, most_exhaustive_plans = 2e7;
/// Counts of campaigns are tried so many at a time, whatever the threads, so that those change no digit.
constexpr std::size_t counts_at_once = 2;
/// The count rises until so many in a row bring no gain.
constexpr std::size_t fruitless_counts = 3;
/// The best plans of so many counts are perturbed.
constexpr std::size_t perturbed_plans = 4;

/// Tries every combination of the sets' schedules.
class Enumeration {
 public:
  Enumeration(const GridStructure& structure, const CampaignObjective& objective,
              const std::vector<std::vector<risk::GridPlan>>& schedules)
      : structure_(structure),
        objective_(objective),
        schedules_(schedules),
        plan_(schedules.size()),
        load_(static_cast<std::size_t>(structure.grid().last()) + 1) {}

  void add(std::size_t set, const risk::GridPlan& schedule, const SystemState& before) {
    const std::size_t inspections = structure_.sets()[set].inspections;
    for (const risk::Slot& slot : plan_[set] = schedule) load_[slot.time] += inspections;
    if (const std::optional<std::size_t> campaigns = count_campaigns()) {
      const SystemState state = before * *structure_.state_of(set, schedule);
      if (set + 1 < plan_.size()) {
        for (const risk::GridPlan& next : schedules_[set + 1]) add(set + 1, next, state);
      } else if (*campaigns >= objective_.options().plan.least_count) {
        throw_if_cancelled();
        ++result.plans_evaluated;
        CampaignCandidate candidate{plan_, structure_.totals(state)};
        candidate.score = objective_.score(candidate.totals);
        if (is_better(candidate, result.best, objective_.options())) result.best = std::move(candidate);
      }
    }
    for (const risk::Slot& slot : schedule) load_[slot.time] -= inspections;
  }

  CampaignSearch result;

 private:
  /// None if they are too many, too close or too full.
  [[nodiscard]] std::optional<std::size_t> count_campaigns() const {
    const CampaignOptions& options = objective_.options();
    std::size_t count = 0, next_free = 0;
    for (std::size_t time = 0; time < load_.size(); ++time) {
      if (load_[time] == 0) continue;
      if (time < next_free || load_[time] > options.capacity.value_or(unlimited) || ++count > options.plan.most_count)
        return {};
      next_free = time + static_cast<std::size_t>(structure_.grid().gap());
    }
    return count;
  }

  const GridStructure& structure_;
  const CampaignObjective& objective_;
  const std::vector<std::vector<risk::GridPlan>>& schedules_;
  CampaignPlan plan_;
  std::vector<std::size_t> load_;
};

void keep_better(CampaignSearch& search, const CampaignCandidate& other, std::size_t evaluated,
                 const CampaignOptions& options) {
  search.plans_evaluated += evaluated;
  if (is_better(other, search.best, options)) search.best = other;
}

std::optional<CampaignSearch> exhaustive_search(const GridStructure& structure, const CampaignObjective& objective,
                                                double most_plans) {
  std::vector<std::vector<risk::GridPlan>> schedules;
  for (std::size_t set = 0; set < structure.sets().size(); ++set) {
    schedules.push_back(all_schedules(structure, set, static_cast<std::size_t>(most_plans)));
    if (schedules.back().empty()) return {};
    most_plans /= static_cast<double>(schedules.back().size());
  }
  constexpr std::size_t chunks = 64;
  std::vector<CampaignSearch> found(chunks);
  parallel_for(chunks, [&](std::size_t chunk) {
    Enumeration enumeration(structure, objective, schedules);
    for (std::size_t i = chunk; i < schedules[0].size(); i += chunks) enumeration.add(0, schedules[0][i], {});
    found[chunk] = std::move(enumeration.result);
  });
  CampaignSearch search{.is_exhaustive = true};
  for (const CampaignSearch& part : found) keep_better(search, part.best, part.plans_evaluated, objective.options());
  return search;
}

/// The best plan from evenly spread campaigns, for each count that has been asked for.
class CountSearch {
 public:
  CountSearch(const GridStructure& structure, const CampaignObjective& objective)
      : structure_(structure), objective_(objective) {}

  /// Returns whether one of them is the best so far.
  bool solve(std::vector<std::size_t> counts) {
    std::erase_if(counts, [&](std::size_t count) { return found.contains(count); });
    std::vector<CampaignSearch> solved(counts.size());
    parallel_for(counts.size(), [&](std::size_t i) {
      CampaignDescent descent(structure_, objective_);
      descent.start_at(even_times(structure_.grid(), counts[i]));
      descent.solve();
      solved[i] = {descent.best(), descent.plans_evaluated()};
    });
    const planning::Score before = search.best.score;
    for (std::size_t i = 0; i < counts.size(); ++i)
      keep_better(search, found[counts[i]] = solved[i].best, solved[i].plans_evaluated, objective_.options());
    constexpr double notable_gain = 0.999;
    return search.best.score < planning::Score{notable_gain * before.excess, notable_gain * before.value};
  }

  /// The count grows by half until the limits are met, and is then bisected. Returns the least that meets them, or
  /// `most`.
  std::size_t least_within_limits(std::size_t least, std::size_t most) {
    const auto meets = [&](std::size_t count) {
      solve({count});
      return found.at(count).score.excess == 0;
    };
    std::size_t high = least;
    for (; !meets(high); high = std::min(most, std::max(high + 1, high * 3 / 2))) {
      if (high == most) return most;
      least = high + 1;
    }
    while (least < high) {
      const std::size_t middle = (least + high) / 2;
      meets(middle) ? high = middle : least = middle + 1;
    }
    return high;
  }

  CampaignSearch search;
  std::map<std::size_t, CampaignCandidate> found;

 private:
  const GridStructure& structure_;
  const CampaignObjective& objective_;
};

CampaignSearch local_search(const GridStructure& structure, const CampaignObjective& objective,
                            const std::vector<CampaignPlan>& earlier, RandomStream random) {
  const CampaignOptions& options = objective.options();
  const std::size_t most = std::min(options.plan.most_count, structure.grid().capacity());
  CountSearch counts(structure, objective);
  std::size_t count = options.plan.least_count;
  if (options.plan.has_limit() && !options.budget) count = counts.least_within_limits(count, most) + 1;
  const bool is_settled = options.plan.objective == planning::ObjectiveKind::fewest && !options.budget;
  for (std::size_t fruitless = 0; !is_settled && count <= most && fruitless < fruitless_counts;) {
    std::vector<std::size_t> next;
    // One campaign more matters less among many.
    constexpr std::size_t counts_per_stride = 8;
    for (; next.size() < counts_at_once && count <= most;
         count = count == most ? most + 1 : std::min(most, count + 1 + count / counts_per_stride))
      next.push_back(count);
    fruitless = counts.solve(next) ? 0 : fruitless + next.size();
  }

  std::vector<CampaignCandidate> starts;
  for (const auto& entry : counts.found) {
    if (!entry.second.plan.empty()) starts.push_back(entry.second);
  }
  std::ranges::stable_sort(starts, [&](const auto& a, const auto& b) { return is_better(a, b, options); });
  // The nearest plan with one campaign fewer may yet be brought within the limits.
  if (is_settled && counts.found.contains(count - 2) && starts.size() > 1) starts[1] = counts.found.at(count - 2);
  if (starts.empty()) return counts.search;
  const std::size_t distinct = starts.size();
  for (std::size_t i = distinct; i < perturbed_plans; ++i) starts.push_back(starts[i % distinct]);
  starts.resize(perturbed_plans);
  for (const CampaignPlan& plan : earlier) starts.push_back({plan});

  std::vector<CampaignSearch> perturbed(starts.size());
  parallel_for(starts.size(), [&](std::size_t i) {
    if (starts[i].plan.empty()) return;
    CampaignOptions own = options;
    if (is_settled) own.plan.most_count = std::max(own.plan.least_count, times_used(starts[i].plan).size());
    const CampaignObjective own_objective(own, objective.factors());
    CampaignDescent descent(structure, own_objective);
    descent.start_from(starts[i].plan, times_used(starts[i].plan));
    if (i >= perturbed_plans) descent.solve();
    RandomStream stream = random.child(i);
    for (std::size_t tries = 0; i < perturbed_plans && descent.plans_evaluated() + tries < options.plan.plans;
         ++tries) {
      constexpr int rounds = 6;
      descent.perturb(stream);
      descent.descend(std::nullopt, rounds);
    }
    perturbed[i] = {descent.best(), descent.plans_evaluated()};
  });
  for (const CampaignSearch& one : perturbed) keep_better(counts.search, one.best, one.plans_evaluated, options);
  return counts.search;
}

}  // namespace

std::vector<int> even_times(const planning::Grid& grid, std::size_t count) {
  std::vector<int> times;
  for (std::size_t i = 0; i < count; ++i) {
    const double wanted = (grid.last() + 1.0) * static_cast<double>(i + 1) / static_cast<double>(count + 1);
    const int nearest = std::ranges::min(grid.times(), {}, [&](int time) { return std::abs(time - wanted); });
    const int earliest = i == 0 ? 0 : *std::ranges::lower_bound(grid.times(), times.back() + grid.gap());
    times.push_back(std::clamp(nearest, earliest, grid.latest(count - 1 - i)));
  }
  return times;
}

std::vector<risk::GridPlan> all_schedules(const GridStructure& structure, std::size_t set, std::size_t most) {
  const LocationSet& own = structure.sets()[set];
  std::vector<risk::GridPlan> schedules(1);
  for (std::size_t i = 0; i < schedules.size(); ++i) {
    const risk::GridPlan shorter = schedules[i];
    if (shorter.size() == structure.options().plan.most_count) continue;
    for (const int time : structure.grid().times()) {
      if (own.is_open[std::size_t(time)] == 0 ||
          (!shorter.empty() && time < shorter.back().time + structure.grid().gap()))
        continue;
      for (const std::size_t method : own.methods) schedules.push_back(with_inspection(shorter, time, method));
    }
    if (schedules.size() > most) return {};
  }
  return schedules;
}

CampaignSearch search_campaigns(const GridStructure& structure, const CampaignObjective& objective,
                                const std::vector<CampaignPlan>& earlier, RandomStream random) {
  const planning::PlanOptions& plan = objective.options().plan;
  const auto refuse_count = [&] {
    throw InputError(fmt::format(
        "the plan asks for {} campaigns, but step, min_gap and windows leave no room for so many", plan.least_count));
  };
  if (plan.least_count > structure.grid().capacity()) refuse_count();
  std::optional<CampaignSearch> search;
  if (plan.search != planning::SearchKind::random) {
    const bool is_exact = plan.search == planning::SearchKind::exact;
    search = exhaustive_search(structure, objective, is_exact ? most_exhaustive_plans : quick_exhaustive_plans);
    if (is_exact && !search) {
      throw InputError(fmt::format(
          "plan.search is 'exact', but the structure has more than {:g} plans to try: use 'auto', or fewer times",
          most_exhaustive_plans));
    }
  }
  if (!search) search = local_search(structure, objective, earlier, random);
  if (search->best.plan.empty()) refuse_count();
  return *search;
}

std::optional<CampaignPlan> best_even_plan(const GridStructure& structure, const CampaignObjective& objective) {
  const planning::Grid& grid = structure.grid();
  const planning::PlanOptions& options = objective.options().plan;
  std::size_t methods = 0;
  for (const LocationSet& set : structure.sets()) methods = std::max(methods, set.methods.size());
  std::vector<CampaignCandidate> tried(grid.times().empty() ? 0 : static_cast<std::size_t>(grid.last()) * methods);
  parallel_for(tried.size(), [&](std::size_t i) {
    const int interval = 1 + static_cast<int>(i / methods);
    std::vector<int> times;
    for (int wanted = interval; wanted <= grid.last(); wanted += interval) {
      const int time = std::ranges::min(grid.times(), {}, [&](int other) { return std::abs(other - wanted); });
      if (times.empty() || time >= times.back() + grid.gap()) times.push_back(time);
    }
    if (times.size() < options.least_count || times.size() > options.most_count) return;
    for (const LocationSet& set : structure.sets()) {
      risk::GridPlan& schedule = tried[i].plan.emplace_back();
      for (const int time : times) {
        if (set.is_open[std::size_t(time)] != 0)
          schedule.push_back(risk::slot_at(time, set.methods[i % methods % set.methods.size()]));
      }
    }
    tried[i].score = objective.score(structure.totals(tried[i].plan));
  });
  CampaignSearch search;
  for (const CampaignCandidate& candidate : tried) keep_better(search, candidate, 1, objective.options());
  return search.best.plan.empty() ? std::nullopt : std::optional(search.best.plan);
}

CampaignPlan separate_plans(const GridStructure& structure, const CampaignObjective& objective,
                            std::size_t most_inspections, RandomStream random) {
  constexpr std::size_t plans_for_one_part = 20;
  CampaignOptions options{objective.options().plan};
  options.plan.least_count = 0;
  options.plan.most_count = most_inspections;
  options.plan.search = planning::SearchKind::random;
  options.plan.plans = plans_for_one_part;
  const CampaignObjective alone(options, objective.factors());
  // Sets of one class have the same plan.
  const std::vector<LocationSet>& sets = structure.sets();
  std::vector<std::size_t> first_alike(sets.size());
  CampaignPlan plan(sets.size());
  parallel_for(sets.size(), [&](std::size_t set) {
    const auto is_alike = [&](const LocationSet& other) {
      return &other == &sets[set] ||
             (other.parts.size() + sets[set].parts.size() == 2 && other.parts[0].first == sets[set].parts[0].first);
    };
    first_alike[set] = static_cast<std::size_t>(std::ranges::find_if(sets, is_alike) - sets.begin());
    if (first_alike[set] == set)
      plan[set] = search_campaigns(GridStructure(structure, set, options), alone, {}, random.child(set)).best.plan[0];
  });
  for (std::size_t set = 0; set < sets.size(); ++set) plan[set] = plan[first_alike[set]];
  return plan;
}

}  // namespace rbmo::structure
