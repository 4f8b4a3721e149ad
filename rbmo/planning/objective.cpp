#include "rbmo/planning/objective.hpp"

#include <algorithm>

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
std::vector<Candidate> Objective::evaluate(std::vector<GridPlan> plans, const Score& incumbent) const {
  const std::vector<GridResult> results = evaluator_.evaluate(plans, needs_failure_times());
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
  const std::vector<GridResult> slips = evaluator_.evaluate(variants, options_.limits_a_rate());
  for (std::size_t v = 0; v < slips.size(); ++v) {
    Candidate& owner = candidates[owners[v]];
    owner.totals.pof = std::max(owner.totals.pof, slips[v].whole.pof);
    owner.totals.sfpof = std::max(owner.totals.sfpof, slips[v].whole.sfpof);
    owner.totals.annual_pof = std::max(owner.totals.annual_pof, slips[v].whole.annual_pof);
    owner.score = score_of(owner.totals);
  }
  return candidates;
}

std::vector<Candidate> Objective::score(const std::vector<GridPlan>& plans) {
  std::vector<GridPlan> fresh;
  for (const GridPlan& plan : plans) {
    if (cache_.try_emplace(plan).second) fresh.push_back(plan);
  }
  for (const Candidate& candidate : evaluate(std::move(fresh), Score())) cache_[candidate.plan] = candidate.totals;
  std::vector<Candidate> all;
  for (const GridPlan& plan : plans) all.push_back({plan, cache_[plan], score_of(cache_[plan])});
  return all;
}

void Objective::keep_best(std::vector<GridPlan> plans, Candidate& best) {
  std::erase_if(plans, [&](const GridPlan& plan) { return cache_.contains(plan); });
  enumerated_count_ += plans.size();
  const Score incumbent = best.score;
  for (Candidate& candidate : evaluate(std::move(plans), incumbent)) {
    if (better(candidate, best)) best = candidate;
    const bool complete = options_.slip == 0 || candidate.score <= incumbent;
    if (complete && candidate.score <= worst_kept_) enumerated_.push_back(std::move(candidate));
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
  drop_worst();
  std::vector<Candidate> candidates = std::move(enumerated_);
  for (const auto& [plan, totals] : cache_) candidates.push_back({plan, totals, score_of(totals)});
  std::ranges::sort(candidates, better);
  return candidates;
}

}  // namespace rbmo::planning
