#include "rbmo/structure/campaign_descent.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "libcore/run_budget.hpp"

namespace rbmo::structure {
namespace {

using planning::Score;

/// Less than this share of a score is rounding, and a move for it could be undone by the next.
constexpr double least_gain = 1e-7;

bool improves(const Score& score, const Score& on) {
  if (std::abs(score.excess - on.excess) > least_gain * on.excess) return score.excess < on.excess;
  return score.excess <= on.excess && score.value < on.value - least_gain * std::abs(on.value);
}

std::optional<std::size_t> method_at(const risk::GridPlan& schedule, int time) {
  const auto slot = std::ranges::find(schedule, time, &risk::Slot::time);
  return slot == schedule.end() ? std::nullopt : std::optional<std::size_t>(slot->method);
}

}  // namespace

risk::GridPlan with_inspection(risk::GridPlan schedule, int time, std::optional<std::size_t> method) {
  schedule.erase(
      std::remove_if(schedule.begin(), schedule.end(), [&](const risk::Slot& slot) { return slot.time == time; }),
      schedule.end());
  if (method)
    schedule.insert(std::ranges::lower_bound(schedule, time, {}, &risk::Slot::time), risk::slot_at(time, *method));
  return schedule;
}

CampaignDescent::CampaignDescent(const GridStructure& structure, const CampaignObjective& objective)
    : structure_(structure), objective_(objective), options_(objective.options()) {}

void CampaignDescent::start_from(CampaignPlan plan, std::vector<int> times) {
  times_ = std::move(times);
  plan_.assign(plan.size(), {});
  states_.assign(plan.size(), nullptr);
  load_.assign(static_cast<std::size_t>(structure_.grid().last()) + 1, 0);
  for (std::size_t set = 0; set < plan.size(); ++set) assign(set, std::move(plan[set]));
  stride_ = std::max(1, static_cast<int>(structure_.grid().times().size() / (3 * (times_.size() + 1))));
  note_plan();
}

void CampaignDescent::start_at(const std::vector<int>& times) {
  const std::vector<LocationSet>& sets = structure_.sets();
  std::vector<std::pair<double, std::size_t>> by_risk;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    const Array whole = structure_.state_of(set, {})->failures().none();
    by_risk.emplace_back((whole.mean() - 1) / static_cast<double>(sets[set].inspections), set);
  }
  std::ranges::sort(by_risk);
  CampaignPlan plan(sets.size());
  for (const int time : times) {
    std::size_t room = options_.capacity.value_or(unlimited);
    for (const auto& [risk, set] : by_risk) {
      if (sets[set].is_open[std::size_t(time)] == 0 || sets[set].inspections > room) continue;
      room -= sets[set].inspections;
      plan[set].push_back(risk::slot_at(time, sets[set].methods[0]));
    }
  }
  start_from(std::move(plan), times);
}

Score CampaignDescent::rate(const SystemState& state) {
  ++evaluated_;
  return objective_.score(structure_.totals(state), price_);
}

void CampaignDescent::note_plan() {
  SystemState all;
  for (const GridStructure::State& state : states_) all = all * *state;
  totals_ = structure_.totals(all);
  CampaignCandidate candidate{plan_, totals_, objective_.score(totals_)};
  if (times_used(plan_).size() >= options_.plan.least_count && is_better(candidate, best_, options_))
    best_ = std::move(candidate);
}

bool CampaignDescent::may_take(std::size_t set, const risk::GridPlan& schedule) const {
  const LocationSet& own = structure_.sets()[set];
  std::ptrdiff_t more_campaigns = 0;
  for (const risk::Slot& slot : schedule) {
    if (method_at(plan_[set], slot.time)) continue;
    if (own.is_open[slot.time] == 0 || load_[slot.time] + own.inspections > options_.capacity.value_or(unlimited))
      return false;
    if (load_[slot.time] == 0) ++more_campaigns;
  }
  for (const risk::Slot& slot : plan_[set]) {
    if (!method_at(schedule, slot.time) && load_[slot.time] == own.inspections) --more_campaigns;
  }
  const auto used = std::ranges::count_if(times_, [&](int time) { return load_[std::size_t(time)] > 0; });
  return more_campaigns >= 0 || used + more_campaigns >= static_cast<std::ptrdiff_t>(options_.plan.least_count);
}

void CampaignDescent::assign(std::size_t set, risk::GridPlan schedule) {
  const std::size_t inspections = structure_.sets()[set].inspections;
  for (const risk::Slot& slot : plan_[set]) load_[slot.time] -= inspections;
  for (const risk::Slot& slot : schedule) load_[slot.time] += inspections;
  states_[set] = structure_.state_of(set, schedule);
  plan_[set] = std::move(schedule);
}

template <class Visit>
void CampaignDescent::for_each_set(const Visit& visit) {
  std::vector<SystemState> later(plan_.size());
  for (std::size_t set = plan_.size() - 1; set-- > 0;) later[set] = *states_[set + 1] * later[set + 1];
  SystemState earlier;
  for (std::size_t set = 0; set < plan_.size(); ++set) {
    visit(set, earlier * later[set]);
    earlier = earlier * *states_[set];
  }
}

/// At each campaign in turn, it adds or drops the inspection, changes its method, or moves it to a neighbour.
bool CampaignDescent::improve_set(std::size_t set, const SystemState& others) {
  Score score = rate(others * *states_[set]);
  bool has_improved = false;
  const auto attempt = [&](const risk::GridPlan& schedule) {
    if (schedule == plan_[set] || !may_take(set, schedule)) return;
    const Score tried = rate(others * *structure_.state_of(set, schedule));
    if (!improves(tried, score)) return;
    score = tried;
    assign(set, schedule);
    has_improved = true;
  };
  attempt({});
  for (std::size_t c = 0; c < times_.size(); ++c) {
    const risk::GridPlan before = plan_[set], without = with_inspection(before, times_[c], {});
    attempt(without);
    for (const std::size_t method : structure_.sets()[set].methods) attempt(with_inspection(before, times_[c], method));
    const std::optional<std::size_t> method = method_at(before, times_[c]);
    for (const std::size_t beside : {c - 1, c + 1}) {
      if (method && beside < times_.size() && !method_at(before, times_[beside]))
        attempt(with_inspection(without, times_[beside], method));
    }
  }
  return has_improved;
}

/// Moves a campaign with all of its inspections, by so many places among the grid's times.
bool CampaignDescent::move_campaign(std::size_t campaign, int stride) {
  const planning::Grid& grid = structure_.grid();
  const int from = times_[campaign];
  const auto place = std::ranges::lower_bound(grid.times(), from) - grid.times().begin() + stride;
  if (load_[std::size_t(from)] == 0 || place < 0 || place >= std::ssize(grid.times())) return false;
  const int to = grid.times()[std::size_t(place)];
  if (campaign > 0 && to < times_[campaign - 1] + grid.gap()) return false;
  if (campaign + 1 < times_.size() && to > times_[campaign + 1] - grid.gap()) return false;
  CampaignPlan moved = plan_;
  SystemState all;
  for (std::size_t set = 0; set < moved.size(); ++set) {
    const std::optional<std::size_t> method = method_at(moved[set], from);
    if (method && structure_.sets()[set].is_open[std::size_t(to)] == 0) return false;
    if (method) moved[set] = with_inspection(with_inspection(moved[set], from, {}), to, method);
    all = all * *(method ? structure_.state_of(set, moved[set]) : states_[set]);
  }
  if (!improves(rate(all), objective_.score(totals_, price_))) return false;
  times_[campaign] = to;
  for (std::size_t set = 0; set < moved.size(); ++set) {
    if (moved[set] != plan_[set]) assign(set, std::move(moved[set]));
  }
  totals_ = structure_.totals(all);
  return true;
}

/// Under a cap, gives a campaign to the sets that gain most from it for each inspection.
bool CampaignDescent::refill_campaign(int time) {
  const Score before = objective_.score(totals_, price_);
  std::vector<std::tuple<double, std::size_t, std::size_t>> losses;  // With the set and its method.
  for_each_set([&](std::size_t set, const SystemState& others) {
    const LocationSet& own = structure_.sets()[set];
    if (own.is_open[std::size_t(time)] == 0) return;
    const auto score_with = [&](std::optional<std::size_t> method) {
      const Score score = rate(others * *structure_.state_of(set, with_inspection(plan_[set], time, method)));
      return before.excess > 0 ? score.excess : score.excess > 0 ? infinity : score.value;
    };
    const double without = score_with({});
    for (const std::size_t method : own.methods) {
      if (const double with = score_with(method); with < without)
        losses.emplace_back((with - without) / static_cast<double>(own.inspections), set, method);
    }
  });
  std::ranges::sort(losses);
  CampaignPlan refilled = plan_;
  for (risk::GridPlan& schedule : refilled) schedule = with_inspection(schedule, time, {});
  std::size_t room = options_.capacity.value();
  for (const auto& [loss, set, method] : losses) {
    if (method_at(refilled[set], time) || structure_.sets()[set].inspections > room) continue;
    room -= structure_.sets()[set].inspections;
    refilled[set] = with_inspection(refilled[set], time, method);
  }
  if (room == options_.capacity || refilled == plan_) return false;
  const GridTotals totals = structure_.totals(refilled);
  if (!improves(objective_.score(totals, price_), before)) return false;
  for (std::size_t set = 0; set < refilled.size(); ++set) assign(set, std::move(refilled[set]));
  totals_ = totals;
  return true;
}

void CampaignDescent::descend(std::optional<double> price, int rounds) {
  price_ = price;
  for (bool has_improved = true; has_improved && rounds-- > 0;) {
    has_improved = false;
    for_each_set([&](std::size_t set, const SystemState& others) { has_improved |= improve_set(set, others); });
    note_plan();
    for (std::size_t c = 0; options_.capacity && c < times_.size(); ++c) has_improved |= refill_campaign(times_[c]);
    bool has_moved = false;
    for (std::size_t c = 0; c < times_.size(); ++c) {
      for (const int stride : {stride_, -stride_}) {
        if (!move_campaign(c, stride)) continue;
        while (move_campaign(c, stride)) continue;
        has_moved = true;
        break;
      }
    }
    has_improved |= has_moved || stride_ > 1;
    stride_ = (stride_ + 1) / 2;
    note_plan();
  }
}

void CampaignDescent::solve() {
  constexpr int usual_rounds = 8, first_rounds = 3, most_prices = 12;
  constexpr double price_growth = 6, fine_enough = 1.3;  // As ratios of two prices.
  const auto is_within_limits = [&] { return objective_.limit_ratio(totals_) <= 1; };
  if (options_.is_constrained()) {
    // A budget is met by doing nothing, which would leave no campaign to move.
    descend(options_.budget ? 0 : infinity, first_rounds);
    if (!options_.budget && !is_within_limits()) descend(std::nullopt, first_rounds);
    const bool may_meet = options_.budget ? !is_within_limits() : is_within_limits();
    double low = 0, high = infinity;
    double price = objective_.value(totals_) / std::max(1.0, objective_.smooth_limit_ratio(totals_));
    if (!options_.budget) price /= price_growth;
    for (int tried = 0; may_meet && tried < most_prices && high > fine_enough * low; ++tried) {
      const CampaignPlan before = plan_;
      descend(price, 2);
      (is_within_limits() ? high : low) = price;
      // The limits do not bind if a lower price changes nothing, and adds almost nothing to the value.
      constexpr double negligible_price = 1e-3;
      if (low == 0 && plan_ == before &&
          price * objective_.smooth_limit_ratio(totals_) < negligible_price * objective_.value(totals_))
        break;
      price = low == 0 ? high / price_growth : high == infinity ? low * price_growth : std::sqrt(low * high);
    }
    if (!best_.plan.empty() && best_.plan != plan_) {
      descend(std::nullopt, first_rounds);
      start_from(best_.plan, times_used(best_.plan));
      stride_ = 1;
    }
  }
  descend(std::nullopt, usual_rounds);
}

void CampaignDescent::perturb(RandomStream& random) {
  const planning::Grid& grid = structure_.grid();
  const std::vector<LocationSet>& sets = structure_.sets();
  CampaignPlan plan = best_.plan;
  std::vector<int> times = times_used(plan);
  const bool may_add = times.size() < options_.plan.most_count &&
                       (options_.plan.objective != planning::ObjectiveKind::fewest || best_.score.excess > 0);
  enum : std::size_t { add, drop, replace, reassign, kinds };
  const std::size_t kind = random.below(kinds);
  if (!times.empty() && (kind == drop || kind == replace || (kind == add && !may_add))) {
    const auto dropped = times.begin() + static_cast<std::ptrdiff_t>(random.below(times.size()));
    for (risk::GridPlan& schedule : plan) schedule = with_inspection(schedule, *dropped, {});
    times.erase(dropped);
  }
  std::vector<int> changed = times;
  if (kind != reassign) {
    std::vector<int> free;
    for (const int time : grid.times()) {
      if (std::ranges::none_of(times, [&](int other) { return std::abs(other - time) < grid.gap(); }))
        free.push_back(time);
    }
    const bool adds = !free.empty() && times.size() < options_.plan.most_count &&
                      (kind != drop || times.size() < options_.plan.least_count);
    changed.assign(adds ? 1 : 0, adds ? free[random.below(free.size())] : 0);
    if (adds) times.insert(std::ranges::lower_bound(times, changed[0]), changed[0]);
  }
  start_from(std::move(plan), times);
  // A new campaign gets about half of the sets. Otherwise a few sets get new schedules.
  constexpr std::size_t reassigned_sets = 2;
  for (std::size_t k = 0; k < (kind == reassign ? reassigned_sets : sets.size()); ++k) {
    const std::size_t set = random.below(sets.size());
    risk::GridPlan schedule = plan_[set];
    for (const int time : sets[set].methods.empty() ? std::vector<int>() : changed) {
      const std::size_t method = sets[set].methods[random.below(sets[set].methods.size())];
      schedule = with_inspection(schedule, time,
                                 kind != reassign || random.below(2) == 0 ? std::optional(method) : std::nullopt);
    }
    if (may_take(set, schedule)) assign(set, std::move(schedule));
  }
  note_plan();
}

}  // namespace rbmo::structure
