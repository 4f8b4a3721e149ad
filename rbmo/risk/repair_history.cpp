// The part of `EventTree` that draws the history before a repair. The history goes on through one of each part's
// repairs, drawn in proportion to their probabilities. That repair makes two parts. One is importance sampled, as the
// last predecessor of the sample's own part; the other is drawn plainly, and carries the history on. Each step keeps
// the expected value, so there is no bias.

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

/// The normals for a plainly drawn repair. An input that it redraws and the `own` repair keeps decides the own part's
/// failure, so some draws move it to the original part's score, which the proposal has put where that failure lies.
/// `weight` is multiplied by their likelihood ratio.
std::vector<double> draw_normals(const std::vector<std::size_t>& redrawn, const maintenance::Repair& own,
                                 const samples::Part& original, RandomStream& random, double& weight) {
  std::vector<double> shift;
  for (const std::size_t input : redrawn)
    shift.push_back(std::ranges::count(own.kept, input) > 0 ? original.scores[input] : 0);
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

bool EventTree::is_inspected_after(const Course& course, std::size_t visit) const {
  if (visit >= course.visits.size()) return false;
  if (!problem_.restart) return course.visits[visit].next_scheduled < course.visits.size();
  const double end = problem_.horizon() - (course.origin + course.visits[visit].time);
  return !restarted_plan_.empty() && is_before_end(restarted_plan_[0].time, end);
}

std::vector<Event> EventTree::repairs_of(const samples::Part& part, const Course& course, double probability) {
  const auto listed = static_cast<std::ptrdiff_t>(events_.size());
  part_ = nullptr;  // This part may have the address of the last one.
  select(part);
  follow(course, probability, Listing::repairs);
  std::vector<Event> repairs(events_.begin() + listed, events_.end());
  events_.erase(events_.begin() + listed, events_.end());
  std::erase_if(repairs, [&, populations = problem_.repair_populations()](const Event& event) {
    return !(event.probability > 0) || event.place % problem_.repairs.size() >= populations;
  });
  return repairs;
}

void EventTree::follow_own_part(const samples::Sample& sample, std::size_t repair, const samples::Part& predecessor,
                                const Course& course, std::vector<Event> repairs, double uniform) {
  std::erase_if(repairs, [&](const Event& event) { return event.place % problem_.repairs.size() != repair; });
  thin(repairs, most_followed_repairs, uniform);
  if (repairs.empty()) return;
  const std::span<const double> normals = std::span(sample.u).subspan(problem_.inputs.dimension());
  const std::span<const double> delays = normals.subspan(redrawn_[repair].size() + predecessor_inputs_.size());
  const bool is_as_sampled = keeps_the_same(problem_.repairs[repair], predecessor, sample.predecessors.front());
  const samples::Part other =
      is_as_sampled ? samples::Part() : linked_.value().after_repair(predecessor, repair, normals);
  select(is_as_sampled ? sample.part : other);
  std::vector<Visit> visits;
  const std::size_t listed = events_.size();
  for (const Event& event : repairs)
    follow(course_after(event, course, delays, visits), event.probability, Listing::all);
  for (Event& event : std::span(events_).subspan(listed)) event.follows_repairs = !course.renewal.is_original();
  part_ = nullptr;
}

void EventTree::follow_drawn_history(const samples::Sample& sample, std::size_t repair) {
  RandomStream random(sample.seed);
  const samples::Population& population = linked_.value();
  const samples::Part& original = sample.predecessors.front();
  const std::span<const double> further =
      std::span(sample.u).subspan(problem_.inputs.dimension() + redrawn_[repair].size());
  const std::span<const double> delays = further.subspan(predecessor_inputs_.size());
  const auto sampled_normals = [&](std::size_t kind) {
    std::vector<double> normals;
    for (const std::size_t input : redrawn_[kind])
      normals.push_back(further[static_cast<std::size_t>(std::ranges::find(predecessor_inputs_, input) -
                                                         predecessor_inputs_.begin())]);
    return normals;
  };
  // Without a restart all parts share one schedule, and so its delays. With one, the sample's are its own part's.
  const auto new_delays = [&] { return random.normals(problem_.restart ? delays.size() : 0); };

  Course course = problem_.restart ? original_course(new_delays()) : original_course(delays);
  std::vector<Event> repairs = repairs_of(original, course, 1);
  follow_own_part(sample, repair, original, course, repairs, random.uniform());
  samples::Part drawn;
  std::vector<Visit> visits;
  double least = 0;
  for (const samples::Part* part = &original;; part = &drawn) {
    std::erase_if(repairs, [&](const Event& event) {
      return !is_inspected_after(course, event.place / problem_.repairs.size());
    });
    if (repairs.empty()) return;
    const Event next = draw_repair(repairs, random.uniform());
    const std::size_t kind = next.place % problem_.repairs.size();
    if (least == 0) least = roulette_share * next.probability;
    if (next.probability < least * random.uniform()) return;
    double probability = std::max(next.probability, least);
    course = course_after(next, course, new_delays(), visits);

    const samples::Part last = population.after_repair(*part, kind, sampled_normals(kind));
    follow_own_part(sample, repair, last, course, repairs_of(last, course, probability), random.uniform());
    if (!is_inspected_after(course, course.first_visit)) return;
    drawn = population.after_repair(
        *part, kind, draw_normals(redrawn_[kind], problem_.repairs[repair], original, random, probability));
    repairs = repairs_of(drawn, course, probability);
  }
}

}  // namespace rbmo::risk
