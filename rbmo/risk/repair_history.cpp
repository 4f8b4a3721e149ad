// The part of `EventTree` that draws the history before a repair. The sample's own part is importance sampled, and is
// followed after each repair that the history can lead to. The history goes on through one of those repairs, drawn in
// proportion to their probabilities, with a new part. Each step keeps the expected value, so there is no bias.

#include <algorithm>
#include <cmath>

#include "rbmo/risk/event_tree.hpp"

namespace rbmo::risk {
namespace {

/// The own part is followed after at most about this many repairs of each predecessor.
constexpr std::size_t most_followed_repairs = 12;
/// A history whose probability has fallen below this share of its first repair's goes on only by chance, with a weight
/// that makes up for it (Russian roulette). Each further part costs a run of the model.
constexpr double roulette_share = 0.1;
/// The share of the draws that are moved towards the original part's; see `draw_normals`.
constexpr double shifted_share = 0.3;

/// A systematic sample of about `count` of the repairs, with weights that make up for the rest. The chances go with
/// the root of the probability, since an unlikely repair may be the one that leads to failure.
void thin(std::vector<Event>& repairs, std::size_t count, double uniform) {
  if (repairs.size() <= count) return;
  double total = 0;
  for (const Event& repair : repairs) total += std::sqrt(repair.probability);
  double position = uniform;
  for (Event& repair : repairs) {
    const double chance = std::min(1.0, static_cast<double>(count) * std::sqrt(repair.probability) / total);
    const bool is_taken = std::floor(position + chance) > std::floor(position);
    position += chance;
    repair.probability = is_taken ? repair.probability / chance : 0;
  }
  std::erase_if(repairs, [](const Event& repair) { return repair.probability == 0; });
}

/// One of the repairs, drawn in proportion to its probability, with the probability of them all.
Event draw_repair(const std::vector<Event>& repairs, double uniform) {
  double total = 0;
  for (const Event& repair : repairs) total += repair.probability;
  std::size_t drawn = 0;
  for (double left = uniform * total; drawn + 1 < repairs.size() && left >= repairs[drawn].probability; ++drawn)
    left -= repairs[drawn].probability;
  Event repair = repairs[drawn];
  repair.probability = total;
  return repair;
}

/// The normals for a predecessor's repair. An input that it redraws and the `own` repair keeps decides the own part's
/// failure, so some draws move it to the original part's score, which the proposal has put where that failure lies.
/// `weight` is multiplied by their likelihood ratio.
std::vector<double> draw_normals(const maintenance::Repair& repair, const maintenance::Repair& own,
                                 const samples::Part& original, RandomStream& random, double& weight) {
  if (!repair.inputs) return {};
  std::vector<double> shift;
  for (const std::size_t input : repair.inputs->random_inputs()) {
    if (std::ranges::count(repair.kept, input) == 0)
      shift.push_back(std::ranges::count(own.kept, input) > 0 ? original.scores[input] : 0);
  }
  std::vector<double> normals = random.normals(shift.size());
  const bool is_shifted = random.uniform() < shifted_share;
  double log_ratio = 0;
  for (std::size_t i = 0; i < shift.size(); ++i) {
    if (is_shifted) normals[i] += shift[i];
    log_ratio += shift[i] * (normals[i] - shift[i] / 2);
  }
  weight /= 1 + shifted_share * std::expm1(log_ratio);
  return normals;
}

bool keeps_the_same(const maintenance::Repair& repair, const samples::Part& a, const samples::Part& b) {
  const auto is_same = [&](std::size_t input) { return a.inputs[input] == b.inputs[input]; };
  return std::ranges::all_of(repair.kept, is_same) && std::ranges::all_of(repair.kept_constants, is_same);
}

}  // namespace

EventTree::Course EventTree::original_course(std::span<const double> delays) {
  if (problem_.time_sd == 0) return {.visits = timeline_.visits()};
  const double end = problem_.horizon();
  delayed_visits_ = visits_of(scattered(timeline_.plan(), problem_.time_sd, delays, 0, end), problem_.responses, end);
  return {.visits = delayed_visits_};
}

EventTree::Course EventTree::course_after(const Event& repair, const Course& before, std::span<const double> delays,
                                          std::vector<Visit>& storage) const {
  const std::size_t visit = repair.place / problem_.repairs.size();
  Course course{Renewal::after(visit), repair.time, before.visits, before.visits[visit].next_scheduled};
  if (!problem_.restart) return course;

  const double end = problem_.horizon() - repair.time;
  const auto is_made = [&](const auto& inspection) { return is_before_end(inspection.time, end); };
  course.first_visit = 0;
  course.origin = repair.time;
  course.has_fixed_ages = problem_.time_sd == 0;
  if (course.has_fixed_ages) {
    course.visits = {restarted_visits_.begin(), std::ranges::partition_point(restarted_visits_, is_made)};
    return course;
  }
  const maintenance::Schedule planned(restarted_plan_.begin(), std::ranges::partition_point(restarted_plan_, is_made));
  storage = visits_of(scattered(planned, problem_.time_sd, delays, 0, end), problem_.responses, end);
  course.visits = storage;
  return course;
}

void EventTree::follow_drawn_history(const samples::Sample& sample, std::size_t repair) {
  RandomStream random(sample.seed);
  const maintenance::Repair& own_repair = problem_.repairs[repair];
  const samples::Part& original = sample.predecessors.front();
  const std::span<const double> own_normals = std::span(sample.u).subspan(problem_.inputs.dimension());
  const std::span<const double> own_delays = own_normals.subspan(linked_->redrawn_dimension(repair));
  // Without a restart all parts share one schedule, and so its delays.
  const auto new_delays = [&] { return random.normals(problem_.restart ? own_delays.size() : 0); };
  const auto kind_of = [&](const Event& event) { return event.place % problem_.repairs.size(); };

  samples::Part predecessor, own;
  std::vector<Visit> visits, own_visits;
  std::vector<Event> repairs, own_repairs;
  const samples::Part* part = &original;
  Course course = problem_.restart ? original_course(new_delays()) : original_course(own_delays);
  for (double probability = 1, least = 0;;) {
    const auto listed = static_cast<std::ptrdiff_t>(events_.size());
    part_ = nullptr;
    select(*part);
    follow(course, probability, Listing::repairs);
    repairs.assign(events_.begin() + listed, events_.end());
    events_.erase(events_.begin() + listed, events_.end());
    std::erase_if(repairs, [&](const Event& event) {
      return !(event.probability > 0) || kind_of(event) >= problem_.repair_populations();
    });

    own_repairs = repairs;
    std::erase_if(own_repairs, [&](const Event& event) { return kind_of(event) != repair; });
    thin(own_repairs, most_followed_repairs, random.uniform());
    if (!own_repairs.empty()) {
      const bool is_as_sampled = keeps_the_same(own_repair, *part, original);
      if (!is_as_sampled) own = linked_->after_repair(*part, repair, own_normals);
      select(is_as_sampled ? sample.part : own);
    }
    for (const Event& event : own_repairs)
      follow(course_after(event, course, own_delays, own_visits), event.probability, Listing::all);

    // A part that is never inspected leads to no further repair.
    std::erase_if(repairs, [&](const Event& event) {
      if (problem_.restart)
        return restarted_plan_.empty() || !is_before_end(restarted_plan_[0].time, problem_.horizon() - event.time);
      return course.visits[event.place / problem_.repairs.size()].next_scheduled >= course.visits.size();
    });
    if (repairs.empty()) return;
    const Event next = draw_repair(repairs, random.uniform());
    if (least == 0) least = roulette_share * next.probability;
    if (next.probability < least * random.uniform()) return;
    probability = std::max(next.probability, least);
    const std::vector<double> normals =
        draw_normals(problem_.repairs[kind_of(next)], own_repair, original, random, probability);
    predecessor = linked_->after_repair(*part, kind_of(next), normals);
    part = &predecessor;
    course = course_after(next, course, new_delays(), visits);
  }
}

}  // namespace rbmo::risk
