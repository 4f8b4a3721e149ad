#include "rbmo/risk/event_tree.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::risk {
namespace {

/// The chance to fail while the hazard grows from a to b.
double failing(double a, double b) {
  if (!(a < b)) return 0;
  return a == 0 && b == infinity ? 1 : -std::exp(-a) * std::expm1(a - b);
}

}  // namespace

void EventTree::choose(const samples::Part& part) {
  const bool first = part_ == nullptr;
  part_ = &part;
  chances_.assign(timeline_.looks().size(), {});
  pods_.resize(problem_.methods.size());
  for (std::size_t i = 0; i < pods_.size(); ++i) {
    const inspection::Method& method = problem_.methods[i];
    if (first || !method.pod.uses().empty()) pods_[i] = method.pod_for(part.inputs);
  }
}

const EventTree::Chances& EventTree::chances(std::size_t look) {
  Chances& known = chances_[look];
  if (known.missed < 0) {
    const auto [age, method] = timeline_.looks()[look];
    const double size = part_->growth->size(age), missed = pods_[method].missed(size);
    known = {missed, missed < 1 - 1e-8 ? 1 - missed : pods_[method].found(size)};
  }
  return known;
}

void EventTree::list_failures(std::size_t renewal, std::size_t interval, double probability, double end_age) {
  const samples::Survival& survival = part_->survival;
  const std::size_t first = timeline_.first_cell(interval), end = timeline_.first_cell(interval + 1);
  const double born = timeline_.start(renewal), earliest = std::min(survival.onset(), survival.life());
  if (earliest > end_age) return;
  if (first == end) return;
  const std::vector<double>& edges = timeline_.edges();
  const auto from = edges.begin() + static_cast<std::ptrdiff_t>(first);
  std::size_t cell = first + static_cast<std::size_t>(
                                 std::lower_bound(from + 1, from + static_cast<std::ptrdiff_t>(end - first), earliest,
                                                  [&](double edge, double age) { return edge - born < age; }) -
                                 from - 1);
  double before = survival.life() <= edges[cell] - born ? 0 : survival.hazard(edges[cell] - born);
  for (; cell < end && before < 700; ++cell) {
    const double after = survival.hazard(cell + 1 == end ? end_age : edges[cell + 1] - born);
    const double time = after == infinity ? born + survival.life() : (edges[cell] + edges[cell + 1]) / 2;
    events_.push_back(
        {Event::Kind::failed, renewal, cell, interval - renewal, time, probability * failing(before, after)});
    before = after;
  }
}

void EventTree::follow(std::size_t renewal, double probability, bool with_finds, bool with_failures) {
  const samples::Survival& survival = part_->survival;
  const maintenance::Schedule& plan = timeline_.plan();
  const double born = timeline_.start(renewal), last = problem_.horizon() - born;
  if (survival.life() <= 0) {
    if (with_failures) events_.push_back({Event::Kind::failed_at_renewal, renewal, renewal, 0, born, probability});
    return;
  }
  const double final_hazard = survival.hazard(last);
  if (final_hazard == 0 && (!with_finds || problem_.safe_stays_safe)) return;
  for (std::size_t i = renewal; probability > 0; ++i) {
    const double age = i < plan.size() ? timeline_.looks()[timeline_.look(renewal, i)].age : last;
    if (with_failures) list_failures(renewal, i, probability, age);
    if (i == plan.size() || survival.life() <= age) return;
    const Chances& look = chances(timeline_.look(renewal, i));
    if (with_finds) {
      const double present = failing(survival.hazard(age), problem_.safe_stays_safe ? final_hazard : infinity);
      events_.push_back(
          {Event::Kind::found, renewal, i, i - renewal, plan[i].time, probability * present * look.found});
    }
    probability *= look.missed;
  }
}

void EventTree::follow_linked(const samples::Sample& sample) {
  const std::size_t count = timeline_.plan().size();
  std::vector<double> first(count), again(count);
  const auto collect = [&](const samples::Part& part, std::size_t renewal, double probability,
                           std::vector<double>& finds) {
    choose(part);
    follow(renewal, probability, true, false);
    for (const Event& event : events_) finds[event.place] += event.probability;
    events_.clear();
  };
  collect(sample.predecessors.front(), 0, 1, first);
  for (std::size_t i = 0; i + 1 < count; ++i) collect(sample.repaired_at(i), i + 1, first[i] + again[i], again);
  choose(sample.part);
  for (std::size_t i = 0; i < count; ++i) {
    follow(i + 1, first[i] + again[i], false, true);
    events_.push_back({Event::Kind::found, 0, i, 0, timeline_.plan()[i].time, again[i]});
  }
  for (Event& event : events_) event.renewal = 0;
}

const std::vector<Event>& EventTree::of(const samples::Sample& sample, samples::Population::Kind kind) {
  events_.clear();
  if (sample.factor == 0) return events_;
  if (kind == samples::Population::Kind::linked) {
    follow_linked(sample);
    return events_;
  }
  choose(sample.part);
  if (kind == samples::Population::Kind::original) {
    follow(0, 1, true, true);
  } else {
    for (std::size_t renewal = 1; renewal <= timeline_.plan().size(); ++renewal) follow(renewal, 1, true, true);
  }
  return events_;
}

}  // namespace rbmo::risk
