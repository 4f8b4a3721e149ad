#include "rbmo/structure/group_events.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/structure/part_course.hpp"

namespace rbmo::structure {
namespace {

Array running_sum(Array terms) {
  std::partial_sum(terms.begin(), terms.end(), terms.begin());
  return terms;
}

/// Divides the tally by the likelihood of the record. A zone's is left, since a record only thins out its flaws.
void condition_on_record(const PartSource& source, GroupEvents& group) {
  if (!source.is_conditioned()) return;
  PartTally& tally = group.tally;
  if (const std::optional<double> flaws = source.location().expected_flaws) {
    group.log_likelihood = -*flaws * tally.unlikelihood;
    group.likelihood_noise = *flaws * *flaws * tally.unlikelihood_variance;
    return;
  }
  // Of a likelihood and its complement, the smaller is estimated with less scatter.
  const bool by_complement = source.has_clear_record() && tally.unlikelihood < 0.5;
  const double likelihood = by_complement ? 1 - tally.unlikelihood : tally.likelihood;
  const auto count = static_cast<double>(group.count);
  const bool is_possible = likelihood > 1e-100;  // Below this, its square is no double.
  group.log_likelihood = is_possible ? count * std::log(likelihood) : -infinity;
  tally.scale(is_possible ? 1 / likelihood : 0);
  if (!is_possible) return;
  group.likelihood_noise =
      std::pow(count / likelihood, 2) * (by_complement ? tally.unlikelihood_variance : tally.likelihood_variance);
}

PartEvents::Work no_work(const Calendar& calendar) {
  const Index times = std::ssize(calendar.work_times());
  return {Array::Zero(times), Array2::Zero(times, WorkColumn::count)};
}

PartEvents::Work work_on_failures(const GroupEvents& group, const Calendar& calendar) {
  PartEvents::Work work = no_work(calendar);
  for (const PartTally::Outage& outage : group.tally.outages) {
    if (!outage.repaired_at) continue;
    work.inspected[Index(*outage.repaired_at)] += outage.probability;
    work.amounts(Index(*outage.repaired_at), WorkColumn::inspection_cost) +=
        outage.probability * outage.inspection_cost;
  }
  if (group.tally.outages.empty()) return work;
  for (const Index column : {WorkColumn::inspections, WorkColumn::repairs, WorkColumn::finds})
    work.amounts.col(column) = work.inspected;
  work.amounts.col(WorkColumn::repair_cost) =
      work.inspected * group.location->repairs[repair_of_failures(*group.location)].cost;
  return work;
}

/// Every whole part gets these, which gives their count with less scatter than the samples would.
PartEvents::Work scheduled_work(const GroupEvents& group, const Calendar& calendar, const Calendar::Route& route) {
  PartEvents::Work work = no_work(calendar);
  const Array left = running_sum(group.tally.left_schedule);
  for (std::size_t v = 0; v < route.visits.size(); ++v) {
    if (route.visits[v].is_follow_up) continue;
    const inspection::Method& method = group.location->methods[route.visits[v].method];
    const auto time = Index(route.work_times[v]);
    const double absent = group.location->restart ? left[Index(calendar.work_times()[route.work_times[v]].step)]
                                                  : group.part.failed_before_work[time];
    const double made = (1 - absent) * method.performed;
    work.inspected[time] += made - work.inspected[time] * method.performed;  // Delays may bring two to one time.
    work.amounts(time, WorkColumn::inspections) += made;
    work.amounts(time, WorkColumn::inspection_cost) += made * method.cost;
  }
  return work;
}

}  // namespace

std::vector<Index> step_starts(const Calendar& calendar, const Redundancy& redundancy) {
  std::vector<Index> starts(calendar.steps().size());
  std::iota(starts.begin(), starts.end(), -1);
  for (std::size_t w = 0; redundancy.spares > 0 && w < calendar.work_times().size(); ++w)
    starts[calendar.work_times()[w].step + 1] = Index(starts.size() + w);
  return starts;
}

GroupEvents group_events(const StructureProblem& problem, const PartSource& source, std::size_t count,
                         const Calendar& calendar, const Calendar::Routes& routes, PartTally tally) {
  GroupEvents group{.count = count, .tally = std::move(tally), .location = &source.location().part};
  condition_on_record(source, group);
  const bool has_spares = problem.redundancy.spares > 0;
  const Index steps = std::ssize(calendar.steps()), times = std::ssize(calendar.work_times());
  PartEvents& part = group.part;
  part.if_whole = no_work(calendar);
  if (has_spares) part.if_failed = work_on_failures(group, calendar);
  part.failed = Array::Zero(steps + (has_spares ? times : 0));
  part.failed_before_work.resize(times);
  for (const auto& [number, period] : group.tally.periods) {
    part.failed.head(steps) += period.failed;
    part.if_whole.inspected += period.work.inspected;
    part.if_whole.amounts += period.work.amounts;
  }
  double failed = 0;
  for (Index step = 0, time = 0; step < steps; ++step) {
    part.failed[step] = failed += part.failed[step];
    if (time == times || Index(calendar.work_times()[std::size_t(time)].step) != step) continue;
    part.failed_before_work[time] = failed;
    if (has_spares) part.failed[steps + time] = failed = std::max(0.0, failed - part.if_failed.inspected[time]);
    ++time;
  }
  group.uninspected = running_sum(group.tally.uninspected);
  group.pof = group.tally.periods.at(0).failed.sum();
  if (const std::optional<double> flaws = source.location().expected_flaws) {
    make_zone(part, *flaws);
    group.uninspected = any_flaw(*flaws * group.uninspected);
    group.pof = part.failed[steps - 1];
  }
  if (problem.redundancy.is_fleet && source.has_failed()) return group;  // It has left service.
  group.scheduled = scheduled_work(group, calendar, routes.scheduled);
  part.if_whole.inspected += group.scheduled.inspected;
  part.if_whole.amounts += group.scheduled.amounts;
  return group;
}

}  // namespace rbmo::structure
