#include "rbmo/structure/later_events.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/structure/part_course.hpp"

namespace rbmo::structure {
namespace {

/// For each draw of the parameters. They only correct the figures, and their scatter averages out over the draws.
constexpr std::size_t drawn_histories = 8;

using Outage = PartTally::Outage;
using Outages = std::vector<const Outage*>;

/// The position of a term, drawn in proportion to `weight_of`; `count` if all are 0.
template <class WeightOf>
std::size_t draw_among(std::size_t count, const WeightOf& weight_of, RandomStream& random) {
  double total = 0;
  for (std::size_t i = 0; i < count; ++i) total += std::max(0.0, weight_of(i));
  double left = total * random.uniform();
  for (std::size_t i = 0; total > 0 && i < count; ++i) {
    if ((left -= std::max(0.0, weight_of(i))) <= 0) return i;
  }
  return count;
}

/// Draws the failures of one part of a group, and gives the work that goes with them.
class OutageSampler {
 public:
  OutageSampler(const GroupEvents& group, const Calendar& calendar) : group_(group), calendar_(calendar) {}

  /// Given that it has failed at the end of this step.
  Outages draw_failed_at(std::size_t step, RandomStream& random) const {
    Outages history;
    const Outage* outage = draw_where([&](const Outage& each) { return covers(each, step); }, random);
    while (outage != nullptr) {
      history.insert(history.begin(), outage);
      const std::size_t period = outage->period;
      if (period == 0) break;
      outage = draw_where([&](const Outage& each) { return each.repaired_at == period - 1 && each.period < period; },
                          random);
    }
    if (!history.empty()) extend(history, random);
    return history;
  }

  /// Given that it has not.
  Outages draw_whole_at(std::size_t step, RandomStream& random) const {
    constexpr int most_tries = 1000;  // A part that is almost never whole is almost never asked to be.
    for (int attempt = 0; attempt < most_tries; ++attempt) {
      Outages history;
      extend(history, random);
      if (std::ranges::none_of(history, [&](const Outage* outage) { return covers(*outage, step); })) return history;
    }
    return {};
  }

  /// Adds the expected work on `parts` parts with this history. Returns the probability that none of them is inspected.
  double add_work(const Outages& history, double parts, std::size_t time, Eigen::Ref<Array> amounts) const {
    const std::size_t step = calendar_.work_times()[time].step;
    std::size_t period = 0;
    for (const Outage* outage : history) {
      if (outage->step > step) break;
      if (outage->repaired_at == time) {
        for (const Index column : {WorkColumn::inspections, WorkColumn::repairs, WorkColumn::finds})
          amounts[column] += parts;
        amounts[WorkColumn::inspection_cost] += parts * outage->inspection_cost;
        amounts[WorkColumn::repair_cost] += parts * group_.location->repairs[repair_of_failures(*group_.location)].cost;
        return 0;
      }
      if (covers(*outage, step)) return 1;
      period = outage->repaired_at.value() + 1;
    }
    double inspected = 0;
    const auto add = [&](const PartEvents::Work& work, double whole) {
      constexpr double least_share_whole = 1e-3;  // Of those that started the period. Less is mostly noise.
      const double scale = 1 / std::max(whole, least_share_whole * started(period));
      amounts += parts * scale * work.amounts.row(Index(time)).transpose();
      inspected += scale * work.inspected[Index(time)];
    };
    const auto own = group_.tally.periods.find(period);
    const bool is_followed = own != group_.tally.periods.end();
    const double whole = started(period) - (is_followed ? own->second.failed.head(Index(step) + 1).sum() : 0);
    if (is_followed) add(own->second.work, whole);
    if (!group_.location->restart) add(group_.scheduled, 1 - group_.part.failed_before_work[Index(time)]);
    if (group_.location->restart && period == 0) add(group_.scheduled, whole);
    return std::pow(std::clamp(1 - inspected, 0.0, 1.0), parts);
  }

 private:
  [[nodiscard]] bool covers(const Outage& outage, std::size_t step) const {
    return outage.step <= step && (!outage.repaired_at || calendar_.work_times()[*outage.repaired_at].step >= step);
  }
  [[nodiscard]] double started(std::size_t period) const {
    return period == 0 ? 1 : group_.part.if_failed.inspected[Index(period) - 1];
  }

  template <class Predicate>
  const Outage* draw_where(const Predicate& holds, RandomStream& random) const {
    const std::vector<Outage>& all = group_.tally.outages;
    const std::size_t drawn = draw_among(
        all.size(), [&](std::size_t i) { return holds(all[i]) ? all[i].probability : 0; }, random);
    return drawn < all.size() ? &all[drawn] : nullptr;
  }

  /// Adds the failures that follow the last one.
  void extend(Outages& history, RandomStream& random) const {
    while (history.empty() || history.back()->repaired_at) {
      const std::size_t period = history.empty() ? 0 : *history.back()->repaired_at + 1;
      const auto own = group_.tally.periods.find(period);
      if (own == group_.tally.periods.end()) return;
      if (random.uniform() * started(period) >= (period == 0 ? group_.pof : own->second.failed.sum())) return;
      const Outage* next = draw_where([&](const Outage& each) { return each.period == period; }, random);
      if (next == nullptr) return;
      history.push_back(next);
    }
  }

  const GroupEvents& group_;
  const Calendar& calendar_;
};

/// The failures of all parts of a structure.
struct StructureHistory {
  std::vector<std::pair<std::size_t, Outages>> failing;  // With the group of each part.
  std::vector<std::size_t> never_failing;                // The count in each group.
};

/// Given that more parts than spares have failed at the end of this step.
StructureHistory draw_history(std::span<const GroupEvents* const> groups, std::span<const FailureCount> among_first,
                              std::size_t spares, const Calendar& calendar, std::size_t step, RandomStream& random) {
  StructureHistory history{.never_failing = std::vector<std::size_t>(groups.size())};
  std::size_t wanted = spares + 1;
  std::vector<double> binomial;
  for (std::size_t g = groups.size(); g-- > 0;) {
    const std::size_t count = groups[g]->count;
    const double failed = std::clamp(groups[g]->part.failed[Index(step)], 1e-300, 1 - 1e-12);
    binomial.assign(1, static_cast<double>(count) * std::log1p(-failed));
    for (std::size_t k = 1; k <= count; ++k)
      binomial.push_back(binomial.back() +
                         std::log(static_cast<double>(count - k + 1) / static_cast<double>(k) * failed / (1 - failed)));
    const auto weight_of = [&](std::size_t k) {
      return std::exp(binomial[k]) * among_first[g].at_least(Index(step), wanted - std::min(wanted, k));
    };
    const std::size_t down = std::min(count, draw_among(count + 1, weight_of, random));
    wanted -= std::min(wanted, down);
    const OutageSampler sampler(*groups[g], calendar);
    for (std::size_t part = 0; part < count; ++part) {
      Outages own = part < down ? sampler.draw_failed_at(step, random) : sampler.draw_whole_at(step, random);
      if (own.empty()) ++history.never_failing[g];
      if (!own.empty()) history.failing.emplace_back(g, std::move(own));
    }
  }
  return history;
}

void add_later_work(const StructureHistory& history, std::span<const GroupEvents* const> groups,
                    const Calendar& calendar, std::size_t time, double weight, LaterEvents& later) {
  Array amounts = Array::Zero(WorkColumn::count);
  double idle = 1;
  for (std::size_t g = 0; g < groups.size(); ++g)
    idle *=
        OutageSampler(*groups[g], calendar).add_work({}, static_cast<double>(history.never_failing[g]), time, amounts);
  for (const auto& [g, outages] : history.failing)
    idle *= OutageSampler(*groups[g], calendar).add_work(outages, 1, time, amounts);
  later.work.row(Index(time)) += weight * amounts.transpose();
  later.campaigns[Index(time)] += weight * (1 - idle);
}

}  // namespace

LaterEvents later_events(std::span<const GroupEvents* const> groups, std::span<const FailureCount> among_first,
                         std::size_t spares, const Calendar& calendar, RandomStream random) {
  const std::size_t steps = calendar.steps().size(), times = calendar.work_times().size();
  LaterEvents later{Array::Zero(Index(steps)), Array::Zero(Index(times)), Array2::Zero(Index(times), WorkColumn::count),
                    Array::Zero(std::ssize(groups))};
  // Failures only accumulate between the times of work. So a structure that is ever brought back has too many at one.
  const auto failed_at = [&](std::size_t time) {
    return std::max(0.0, among_first.back().beyond_spares()[Index(calendar.work_times()[time].step)]);
  };
  double total = 0;
  for (std::size_t time = 0; time < times; ++time) total += failed_at(time);

  for (std::size_t drawn = 0; total > 0 && drawn < drawn_histories; ++drawn) {
    const std::size_t given = calendar.work_times()[std::min(times - 1, draw_among(times, failed_at, random))].step;
    const StructureHistory history = draw_history(groups, among_first, spares, calendar, given, random);
    std::vector<std::size_t> failing(steps), repaired(steps);
    for (const auto& [group, outages] : history.failing) {
      for (const Outage* outage : outages) {
        ++failing[outage->step];
        if (outage->repaired_at) ++repaired[calendar.work_times()[*outage->repaired_at].step];
      }
    }
    std::vector<std::size_t> later_failures, later_work;
    std::size_t down = 0, times_failed = 0;
    bool has_failed = false;
    for (std::size_t step = 0, time = 0; step < steps; ++step) {
      if (down <= spares && down + failing[step] > spares && std::exchange(has_failed, true))
        later_failures.push_back(step);
      down += failing[step];
      if (time == times || calendar.work_times()[time].step != step) continue;
      if (down > spares) ++times_failed;
      if (has_failed && down <= spares) later_work.push_back(time);
      down -= repaired[step];
      ++time;
    }
    if (times_failed == 0) continue;
    const double weight = total / static_cast<double>(drawn_histories * times_failed);
    for (const std::size_t step : later_failures) later.failures[Index(step)] += weight;
    for (const auto& [group, outages] : history.failing) {
      for (const Outage* outage : outages) {
        if (std::ranges::count(later_failures, outage->step) > 0)
          later.by_group[Index(group)] += weight / static_cast<double>(failing[outage->step]);
      }
    }
    for (const std::size_t time : later_work) add_later_work(history, groups, calendar, time, weight, later);
  }
  return later;
}

}  // namespace rbmo::structure
