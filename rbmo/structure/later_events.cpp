#include "rbmo/structure/later_events.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/structure/part_course.hpp"

namespace rbmo::structure {
namespace {

/// For each draw of the parameters. They only correct the figures, and their scatter averages out over the draws.
constexpr std::size_t histories_for_failures = 8, histories_for_work = 4;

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
  std::vector<std::size_t> down;                         // The count of failed parts at the end of each step.
  std::vector<std::size_t> failures;                     // The steps in which that passes the spares.
};

void count_failed_parts(std::size_t spares, const Calendar& calendar, StructureHistory& history) {
  std::vector<std::size_t> failing(calendar.steps().size()), repaired(failing.size());
  for (const auto& [group, outages] : history.failing) {
    for (const Outage* outage : outages) {
      ++failing[outage->step];
      if (outage->repaired_at) ++repaired[calendar.work_times()[*outage->repaired_at].step];
    }
  }
  for (std::size_t step = 0, down = 0; step < failing.size(); down -= repaired[step++]) {
    if (down <= spares && down + failing[step] > spares) history.failures.push_back(step);
    history.down.push_back(down += failing[step]);
  }
}

/// Given that more parts than spares have failed at the end of this step.
StructureHistory draw_history(const MarginalFailures& marginal, const Calendar& calendar, std::size_t step,
                              RandomStream& random) {
  const std::span<const GroupEvents* const> groups = marginal.groups;
  StructureHistory history{.never_failing = std::vector<std::size_t>(groups.size())};
  std::size_t wanted = marginal.spares + 1;
  std::vector<double> binomial;
  for (std::size_t g = groups.size(); g-- > 0;) {
    const std::size_t count = groups[g]->count;
    const double failed = std::clamp(groups[g]->part.failed[Index(step)], 1e-300, 1 - 1e-12);
    binomial.assign(1, static_cast<double>(count) * std::log1p(-failed));
    for (std::size_t k = 1; k <= count; ++k)
      binomial.push_back(binomial.back() +
                         std::log(static_cast<double>(count - k + 1) / static_cast<double>(k) * failed / (1 - failed)));
    const auto weight_of = [&](std::size_t k) {
      return std::exp(binomial[k]) * marginal.among_first[g].at_least(Index(step), wanted - std::min(wanted, k));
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
  count_failed_parts(marginal.spares, calendar, history);
  return history;
}

void add_work_at(const StructureHistory& history, std::span<const GroupEvents* const> groups, const Calendar& calendar,
                 std::size_t time, double weight, LaterEvents& later) {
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

/// Failed parts only accumulate between the times of work, so a structure that is ever brought back has too many just
/// before one of those. Karp and Luby's estimator of that union divides each history by the count of such times.
void add_later_work(const MarginalFailures& marginal, const Calendar& calendar, RandomStream random,
                    LaterEvents& later) {
  const std::vector<Calendar::WorkTime>& times = calendar.work_times();
  const auto failed_at = [&](std::size_t time) {
    return std::max(0.0, marginal.among_first.back().beyond_spares()[Index(times[time].step)]);
  };
  double total = 0;
  for (std::size_t time = 0; time < times.size(); ++time) total += failed_at(time);
  constexpr double negligible_risk = 1e-9;  // It changes the work by no more than this share.
  for (std::size_t drawn = 0; total > negligible_risk && drawn < histories_for_work; ++drawn) {
    const StructureHistory history =
        draw_history(marginal, calendar,
                     times[std::min(times.size() - 1, draw_among(times.size(), failed_at, random))].step, random);
    const auto has_too_many = [&](const Calendar::WorkTime& time) { return history.down[time.step] > marginal.spares; };
    const auto count = static_cast<double>(std::ranges::count_if(times, has_too_many));
    for (std::size_t time = 0; count > 0 && time < times.size(); ++time) {
      if (!has_too_many(times[time]) && times[time].step > history.failures.front())
        add_work_at(history, marginal.groups, calendar, time, total / (histories_for_work * count), later);
    }
  }
}

/// One failure of the structure, drawn in proportion to its probability.
struct DrawnFailure {
  std::size_t step;
  std::vector<std::size_t> groups;  // Of the parts that fail in that step.
  bool is_repeated;
};

/// It is in the stretch from step `first` to `last`, in which nothing is repaired. None if such a history is too rare
/// among those with too many failed parts at its end.
std::optional<DrawnFailure> draw_failure(const MarginalFailures& marginal, const Calendar& calendar, std::size_t first,
                                         std::size_t last, RandomStream& random) {
  constexpr int most_tries = 100;
  for (int attempt = 0; attempt < most_tries; ++attempt) {
    const StructureHistory history = draw_history(marginal, calendar, last, random);
    const auto step = std::ranges::lower_bound(history.failures, first);
    if (step == history.failures.end() || *step > last) continue;
    DrawnFailure failure{*step, {}, step != history.failures.begin()};
    for (const auto& [group, outages] : history.failing) {
      if (std::ranges::count(outages, *step, &Outage::step) > 0) failure.groups.push_back(group);
    }
    return failure;
  }
  return {};
}

void add_repeated_failures(const MarginalFailures& marginal, const Calendar& calendar, RandomStream random,
                           LaterEvents& later) {
  // Step 0 is a stretch by itself, since it may not count.
  std::vector<std::size_t> starts{0, 1};
  for (const Calendar::WorkTime& time : calendar.work_times()) starts.push_back(time.step + 1);
  starts.push_back(calendar.steps().size());
  const auto failing_in = [&](std::size_t k) {
    return marginal.in_step.segment(Index(starts[k]), Index(starts[k + 1] - starts[k])).sum();
  };
  std::vector<DrawnFailure> drawn;
  for (std::size_t i = 0; i < histories_for_failures; ++i) {
    const std::size_t k = draw_among(starts.size() - 1, failing_in, random);
    if (k + 1 == starts.size()) return;
    if (auto failure = draw_failure(marginal, calendar, starts[k], starts[k + 1] - 1, random))
      drawn.push_back(std::move(*failure));
  }
  if (drawn.empty()) return;  // It errs on the safe side.
  const auto count = static_cast<double>(drawn.size()),
             repeated = static_cast<double>(std::ranges::count_if(drawn, &DrawnFailure::is_repeated));
  later.repeated_share = repeated / count;
  // The share among the other histories is a control variate, so there is no scatter where all agree.
  for (const DrawnFailure& failure : count > 1 ? drawn : std::vector<DrawnFailure>()) {
    const double own = failure.is_repeated ? 1 : 0,
                 weight = marginal.in_step.sum() / count * ((repeated - own) / (count - 1) - own);
    later.by_step[Index(failure.step)] += weight;
    for (const std::size_t group : failure.groups)
      later.by_group[Index(group)] += weight / static_cast<double>(failure.groups.size());
  }
}

}  // namespace

LaterEvents later_events(const MarginalFailures& failures, const Calendar& calendar, RandomStream random) {
  const Index times = std::ssize(calendar.work_times());
  LaterEvents later{0, Array::Zero(std::ssize(calendar.steps())), Array::Zero(std::ssize(failures.groups)),
                    Array::Zero(times), Array2::Zero(times, WorkColumn::count)};
  if (times == 0) return later;
  add_repeated_failures(failures, calendar, random.child("failures"), later);
  add_later_work(failures, calendar, random.child("work"), later);
  return later;
}

}  // namespace rbmo::structure
