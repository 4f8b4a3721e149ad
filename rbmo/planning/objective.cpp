#include "rbmo/planning/objective.hpp"

#include <algorithm>

#include "rbmo/planning/slip.hpp"

namespace rbmo::planning {

bool better(const Candidate& a, const Candidate& b) {
  if (a.score != b.score) return a.score < b.score;
  return a.plan.size() != b.plan.size() ? a.plan.size() < b.plan.size() : a.plan < b.plan;
}

Score Objective::score_of(const Totals& totals) const {
  const double ratio =
      std::max(totals.pof / options_.max_pof.value_or(infinity), totals.sfpof / options_.max_sfpof.value_or(infinity));
  const ObjectiveKind objective = options_.objective;
  return {ratio > 1 ? ratio : 0, objective == ObjectiveKind::pof    ? totals.pof
                                 : objective == ObjectiveKind::cost ? totals.cost
                                                                    : ratio};
}

/// Slipping can only make a score worse, so a plan that is no better than `bar` on time is left at that.
std::vector<Candidate> Objective::rate(std::vector<GridPlan> plans, const Score& bar) const {
  const std::vector<Rating> ratings = evaluator_.rate(plans, needs_time());
  std::vector<Candidate> tried(plans.size());
  std::vector<GridPlan> variants;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < plans.size(); ++i) {
    tried[i] = {std::move(plans[i]), ratings[i].whole, score_of(ratings[i].whole)};
    if (options_.slip == 0 || tried[i].score > bar) continue;
    const std::vector<SlipPattern> patterns = slip_patterns(tried[i].plan.size());
    for (const SlipPattern& pattern : std::span(patterns).subspan(1)) {
      variants.push_back(slipped(tried[i].plan, pattern, options_.slip, evaluator_.grid()));
      owners.push_back(i);
    }
  }
  const std::vector<Rating> slips = evaluator_.rate(variants, options_.max_sfpof.has_value());
  for (std::size_t v = 0; v < slips.size(); ++v) {
    Candidate& owner = tried[owners[v]];
    owner.totals.pof = std::max(owner.totals.pof, slips[v].whole.pof);
    owner.totals.sfpof = std::max(owner.totals.sfpof, slips[v].whole.sfpof);
    owner.score = score_of(owner.totals);
  }
  return tried;
}

std::vector<Candidate> Objective::score(const std::vector<GridPlan>& plans) {
  std::vector<GridPlan> fresh;
  for (const GridPlan& plan : plans) {
    if (known_.try_emplace(plan).second) fresh.push_back(plan);
  }
  for (const Candidate& tried : rate(std::move(fresh), Score())) known_[tried.plan] = tried.totals;
  std::vector<Candidate> all;
  for (const GridPlan& plan : plans) all.push_back({plan, known_[plan], score_of(known_[plan])});
  return all;
}

void Objective::sift(std::vector<GridPlan> plans, Candidate& best) {
  std::erase_if(plans, [&](const GridPlan& plan) { return known_.contains(plan); });
  sifted_count_ += plans.size();
  const Score bar = best.score;
  for (Candidate& tried : rate(std::move(plans), bar)) {
    if (better(tried, best)) best = tried;
    const bool complete = options_.slip == 0 || tried.score <= bar;
    if (complete && tried.score <= worth_keeping_) sifted_.push_back(std::move(tried));
  }
  if (sifted_.size() > 2 * most_remembered) forget_worst();
}

void Objective::forget_worst() {
  if (sifted_.size() <= most_remembered) return;
  std::ranges::nth_element(sifted_, sifted_.begin() + most_remembered, better);
  worth_keeping_ = sifted_[most_remembered].score;
  sifted_.resize(most_remembered);
}

Score Objective::bound(std::size_t inspections) const {
  // Each part either fails or has every inspection, at the latest and so the cheapest time.
  const samples::PlanningProblem& problem = evaluator_.problem();
  const double cheapest =
      problem.methods.empty() ? 0 : std::ranges::min(problem.methods, {}, &inspection::Method::cost).cost;
  const double least = std::min(static_cast<double>(inspections) * cheapest, problem.service.failure_cost.value_or(0));
  return score_of({.cost = least * problem.discount(problem.horizon())});
}

std::vector<Score> Objective::bounds(const std::vector<GridPlan>& starts, std::size_t more) const {
  const double further = options_.objective == ObjectiveKind::cost ? bound(more).value : 0;
  std::vector<Score> scores;
  for (const Rating& rating : evaluator_.rate(starts, true)) {
    constexpr double rounding = 1 - 1e-5;  // The sums over time run in another order than the totals.
    const auto [pof, cost, sfpof] = rating.accrued;
    scores.push_back(
        score_of({pof * rounding, (cost + further * std::max(0.0, 1 - pof)) * rounding, sfpof * rounding}));
  }
  return scores;
}

std::vector<Candidate> Objective::take_tried() {
  forget_worst();
  std::vector<Candidate> tried = std::move(sifted_);
  for (const auto& [plan, totals] : known_) tried.push_back({plan, totals, score_of(totals)});
  std::ranges::sort(tried, better);
  return tried;
}

}  // namespace rbmo::planning
