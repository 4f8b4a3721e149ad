#include "rbmo/risk/event_tree.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::risk {
namespace {

constexpr double hazard_of_no_survivors = 700;    // exp(-700) is near the least double.
constexpr double least_pod_by_complement = 1e-8;  // Below it, 1 - missed keeps fewer than eight digits.

/// The probability of failing while the cumulative hazard grows from a to b.
double failing_between(double a, double b) {
  if (!(a < b)) return 0;
  return a == 0 && b == infinity ? 1 : -std::exp(-a) * std::expm1(a - b);
}

}  // namespace

void EventTree::select(const samples::Part& part) {
  if (part_ == &part) return;
  part_ = &part;
  detections_.assign(timeline_.inspection_ages().size(), {});
  const bool first = pods_.empty();
  pods_.resize(problem_.methods.size());
  for (std::size_t i = 0; i < pods_.size(); ++i) {
    const inspection::Method& method = problem_.methods[i];
    if (first || !method.pod.uses().empty()) pods_[i] = method.pod_for(part.inputs);
  }
}

const EventTree::Detection& EventTree::detection(std::size_t inspection_age) {
  Detection& known = detections_[inspection_age];
  if (known.missed < 0) {
    const auto [age, method] = timeline_.inspection_ages()[inspection_age];
    const double size = part_->growth->size(age), missed = pods_[method].missed(size);
    known = {missed, missed < 1 - least_pod_by_complement ? 1 - missed : pods_[method].found(size)};
  }
  return known;
}

void EventTree::list_failures(Renewal renewal, std::size_t interval, double probability, double end_age) {
  const samples::Survival& survival = part_->survival;
  const std::size_t first = timeline_.first_cell(interval), end = timeline_.first_cell(interval + 1);
  const double start = renewal.time(timeline_.plan()), earliest = std::min(survival.onset(), survival.life());
  if (first == end || !has_failed(earliest, end_age)) return;
  const std::vector<double>& edges = timeline_.edges();
  const std::span<const double> inner_edges = std::span(edges).subspan(first + 1, end - first - 1);
  const auto reached =
      std::ranges::partition_point(inner_edges, [&](double edge) { return !has_failed(earliest, edge - start); });
  std::size_t cell = first + static_cast<std::size_t>(reached - inner_edges.begin());
  // Rounding may put the life on the interval's first edge, although the part lived to be inspected there.
  double before = has_failed(survival.life(), edges[cell] - start) ? 0 : survival.hazard(edges[cell] - start);
  for (; cell < end && before < hazard_of_no_survivors; ++cell) {
    const double after = survival.hazard(cell + 1 == end ? end_age : edges[cell + 1] - start);
    const double time = after == infinity ? start + survival.life() : (edges[cell] + edges[cell + 1]) / 2;
    events_.push_back({Event::Kind::failed, renewal.number, cell, interval - renewal.first_inspection(), time,
                       probability * failing_between(before, after)});
    before = after;
  }
}

void EventTree::follow(Renewal renewal, double probability, Listing listing) {
  const bool with_finds = listing != Listing::failures, with_failures = listing != Listing::finds;
  const samples::Survival& survival = part_->survival;
  const maintenance::Schedule& plan = timeline_.plan();
  const double start = renewal.time(plan), last_age = problem_.horizon() - start;
  if (fails_at_renewal(survival.life())) {
    if (with_failures)
      events_.push_back({Event::Kind::failed_at_renewal, renewal.number, renewal.number, 0, start, probability});
    return;
  }
  const double detectable_hazard = with_finds ? survival.hazard(longest_detectable_life(problem_, start)) : 0;
  if (detectable_hazard == 0 && survival.hazard(last_age) == 0) return;
  for (std::size_t i = renewal.first_inspection(); probability > 0; ++i) {
    const double age =
        i < plan.size() ? timeline_.inspection_ages()[timeline_.inspection_age(renewal, i)].age : last_age;
    if (with_failures) list_failures(renewal, i, probability, age);
    if (i == plan.size() || has_failed(survival.life(), age)) return;
    const auto [missed, found] = detection(timeline_.inspection_age(renewal, i));
    if (with_finds) {
      const double detectable = failing_between(survival.hazard(age), detectable_hazard);
      events_.push_back({Event::Kind::found, renewal.number, i, i - renewal.first_inspection(), plan[i].time,
                         probability * detectable * found});
    }
    probability *= missed;
  }
}

void EventTree::follow_linked(const samples::Sample& sample) {
  // The finds of the original part are kept apart, since its own population counts them.
  const maintenance::Schedule& plan = timeline_.plan();
  std::vector<double> original_finds(plan.size()), later_finds(plan.size());
  const auto probability = [&](Renewal renewal) {
    return renewal.is_original() ? 1 : renewal.probability(original_finds) + renewal.probability(later_finds);
  };
  const auto add_finds = [&](Renewal renewal, std::size_t predecessor) {
    select(sample.predecessors[predecessor]);
    follow(renewal, probability(renewal), Listing::finds);
    std::vector<double>& finds = renewal.is_original() ? original_finds : later_finds;
    for (const Event& event : events_) finds[event.place] += event.probability;
    events_.clear();
  };
  const auto add_failures = [&](Renewal renewal) {
    select(sample.part);
    follow(renewal, probability(renewal), Listing::failures);
    const std::size_t i = renewal.cause();
    events_.push_back({Event::Kind::found, 0, i, 0, plan[i].time, later_finds[i]});
  };
  follow_linked_sample(plan.size(), sample.predecessors.size(), add_finds, add_failures);
  for (Event& event : events_) event.renewal = 0;
}

const std::vector<Event>& EventTree::of(const samples::Sample& sample, samples::Population::Kind kind) {
  events_.clear();
  part_ = nullptr;  // This sample may have the address of the last one.
  if (sample.factor == 0) return events_;
  if (kind == samples::Population::Kind::linked) {
    follow_linked(sample);
    return events_;
  }
  select(sample.part);
  const auto list_all = [&](Renewal renewal) { follow(renewal, 1, Listing::both); };
  if (kind == samples::Population::Kind::original) {
    list_all(Renewal());
  } else {
    for_each_repair(timeline_.plan().size(), list_all);
  }
  return events_;
}

}  // namespace rbmo::risk
