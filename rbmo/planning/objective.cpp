#include "rbmo/planning/objective.hpp"

#include <tbb/parallel_sort.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <iterator>

#include "libcore/parallel.hpp"
#include "rbmo/planning/slip.hpp"
#include "rbmo/risk/life_cycle_cost.hpp"

namespace rbmo::planning {

bool better(const Candidate& a, const Candidate& b) {
  if (a.score != b.score) return a.score < b.score;
  return a.plan.size() != b.plan.size() ? a.plan.size() < b.plan.size() : a.plan < b.plan;
}

Score Objective::score_of(const Totals& totals) const {
  const double ratio =
      std::max({totals.pof / options_.max_pof.value_or(infinity), totals.sfpof / options_.max_sfpof.value_or(infinity),
                totals.annual_pof / options_.max_annual_pof.value_or(infinity)});
  const ObjectiveKind objective = options_.objective;
  return {ratio > 1 ? ratio : 0, objective == ObjectiveKind::pof    ? totals.pof
                                 : objective == ObjectiveKind::cost ? totals.cost
                                                                    : ratio};
}

/// Slipping can only make a score worse, so it is not tried for a plan that is worse than `incumbent` even on time.
std::vector<Candidate> Objective::evaluate(std::vector<GridPlan> plans, const Score& incumbent,
                                           risk::Threads threads) const {
  const std::vector<GridResult> results = evaluator_.evaluate(plans, needs_failure_times(), threads);
  std::vector<Candidate> candidates(plans.size());
  std::vector<GridPlan> variants;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < plans.size(); ++i) {
    candidates[i] = {std::move(plans[i]), results[i].whole, score_of(results[i].whole)};
    if (options_.slip == 0 || candidates[i].score > incumbent) continue;
    const std::vector<SlipPattern> patterns = slip_patterns(candidates[i].plan.size());
    for (const SlipPattern& pattern : std::span(patterns).subspan(1)) {
      variants.push_back(slipped(candidates[i].plan, pattern, options_.slip, evaluator_.grid()));
      owners.push_back(i);
    }
  }
  const std::vector<GridResult> slips = evaluator_.evaluate(variants, options_.limits_a_rate(), threads);
  for (std::size_t v = 0; v < slips.size(); ++v) {
    Candidate& owner = candidates[owners[v]];
    owner.totals.pof = std::max(owner.totals.pof, slips[v].whole.pof);
    owner.totals.sfpof = std::max(owner.totals.sfpof, slips[v].whole.sfpof);
    owner.totals.annual_pof = std::max(owner.totals.annual_pof, slips[v].whole.annual_pof);
    owner.score = score_of(owner.totals);
  }
  return candidates;
}

std::size_t Objective::PlanHash::operator()(const GridPlan& plan) const {
  constexpr std::size_t odd_factor = 0x9E3779B97F4A7C15;
  std::size_t hash = 0;
  for (const Slot& slot : plan) hash = (hash + 1 + (std::size_t{slot.method} << 16 | slot.time)) * odd_factor;
  return hash;
}

std::vector<Candidate> Objective::score(std::vector<GridPlan> plans) {
  std::vector<GridPlan> fresh;
  std::vector<Totals*> entries, fresh_entries;
  for (GridPlan& plan : plans) {
    const auto [entry, is_new] = cache_.try_emplace(plan);
    entries.push_back(&entry->second);
    if (!is_new) continue;
    fresh.push_back(std::move(plan));
    fresh_entries.push_back(entries.back());
  }
  std::vector<Candidate> evaluated = evaluate(std::move(fresh), Score(), risk::Threads::all), all;
  all.reserve(plans.size());
  for (std::size_t i = 0, next = 0; i < plans.size(); ++i) {
    if (next < evaluated.size() && entries[i] == fresh_entries[next]) {
      *entries[i] = all.emplace_back(std::move(evaluated[next++])).totals;
    } else {
      all.push_back({std::move(plans[i]), *entries[i], score_of(*entries[i])});
    }
  }
  return all;
}

void Objective::keep_best(std::size_t lists, const std::function<std::vector<GridPlan>(std::size_t)>& list,
                          Candidate& best) {
  struct Found {
    std::size_t count = 0;
    Candidate best;
    std::vector<Candidate> kept;
  };
  std::vector<Found> found(lists);
  parallel_for(lists, [&](std::size_t k) {
    std::vector<GridPlan> plans = list(k);
    std::erase_if(plans, [&](const GridPlan& plan) { return cache_.contains(plan); });
    Found& own = found[k] = {plans.size(), best};
    for (Candidate& candidate :
         evaluate(std::move(plans), best.score, lists > 1 ? risk::Threads::one : risk::Threads::all)) {
      if (better(candidate, own.best)) own.best = candidate;
      const bool complete = options_.slip == 0 || candidate.score <= best.score;
      if (keeps_plans_ && complete && candidate.score <= worst_kept_) own.kept.push_back(std::move(candidate));
    }
  });
  for (Found& own : found) {
    enumerated_count_ += own.count;
    if (better(own.best, best)) best = own.best;
    std::ranges::move(own.kept, std::back_inserter(enumerated_));
  }
  if (enumerated_.size() > 2 * most_kept) drop_worst();
}

void Objective::drop_worst() {
  if (enumerated_.size() <= most_kept) return;
  std::ranges::nth_element(enumerated_, enumerated_.begin() + most_kept, better);
  worst_kept_ = enumerated_[most_kept].score;
  enumerated_.resize(most_kept);
}

Score Objective::bound(std::size_t inspections) const {
  return score_of({.cost = risk::least_cost(evaluator_.problem(), inspections)});
}

std::vector<Score> Objective::bounds(const std::vector<GridPlan>& prefixes, std::size_t more) const {
  const double further = options_.objective == ObjectiveKind::cost ? bound(more).value : 0;
  std::vector<Score> scores;
  for (const GridResult& result : evaluator_.evaluate(prefixes, true)) {
    constexpr double rounding = 1 - 1e-5;  // The sums over time run in another order than the totals.
    const auto [pof, cost, sfpof, annual_pof] = result.accrued;
    scores.push_back(score_of({pof * rounding, (cost + further * risk::LifeCycleCost::in_service(pof)) * rounding,
                               sfpof * rounding, annual_pof * rounding}));
  }
  return scores;
}

std::vector<Candidate> Objective::take_candidates() {
  if (!keeps_plans_) return {};
  drop_worst();
  std::vector<Candidate> candidates = std::move(enumerated_);
  candidates.reserve(candidates.size() + cache_.size());
  while (!cache_.empty()) {
    auto entry = cache_.extract(cache_.begin());
    candidates.push_back({std::move(entry.key()), entry.mapped(), score_of(entry.mapped())});
  }
  tbb::this_task_arena::isolate(
      [&] { tbb::parallel_sort(candidates, [](const Candidate& a, const Candidate& b) { return better(a, b); }); });
  return candidates;
}

}  // namespace rbmo::planning
