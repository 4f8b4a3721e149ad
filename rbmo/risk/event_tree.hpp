#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/life_cycle_cost.hpp"
#include "rbmo/risk/outcomes.hpp"
#include "rbmo/risk/rules.hpp"
#include "rbmo/risk/timeline.hpp"
#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// One thing that may happen to a sample under a plan.
struct Event {
  enum class Kind {
    repaired,           // `place` is the visit times the count of repairs, plus the repair.
    failed,             // `place` is the cell.
    failed_at_renewal,  // `place` is the interval that follows.
    work,               // `place` is a `WorkItem`, and `probability` its expected count.
  };
  Kind kind;
  /// The number of the renewal on which `probability` is conditional. It is 0 for a linked sample, whose events
  /// include the probability of the repair.
  std::size_t renewal;
  std::size_t place;
  std::size_t misses;  // The scheduled inspections that the part has passed.
  double time;
  double probability;
  std::size_t year = 0;          // Of a failure.
  double cost = 0;               // The expected present cost of work.
  bool follows_repairs = false;  // In a drawn history: whether the part before this one was a repaired one too.

  [[nodiscard]] bool is_failure() const { return kind == Kind::failed || kind == Kind::failed_at_renewal; }
};

/// Lists what may happen to samples under a plan, in double precision. Each thread needs its own.
class EventTree {
 public:
  EventTree(const samples::PlanningProblem& problem, const Timeline& timeline);

  /// The events, valid until the next call. For a repaired part they cover each renewal after the first. For a linked
  /// one they cover the parts that have had this `repair`. Work is listed unless the problem repairs every find.
  const std::vector<Event>& of(const samples::Sample& sample, samples::Population::Kind kind, std::size_t repair = 0);

 private:
  enum class Listing { repairs, failures, all };

  /// The service of one part, from its renewal to the end.
  struct Course {
    Renewal renewal;
    double start = 0;
    std::span<const Visit> visits;
    std::size_t first_visit = 0;
    double origin = 0;            // The time from which the visits' times count.
    bool has_fixed_ages = false;  // Whether each visit finds the part at the same age in all its courses.
  };

  void select(const samples::Part& part);
  [[nodiscard]] double age_at(const Course& course, std::size_t visit) const;
  const Outcomes& outcomes_at(const Course& course, std::size_t visit, double age);
  void work_out(std::size_t method, double age, Outcomes& outcomes) const;
  /// The event is filled in where it stands, since copying one in would take as long as all else.
  Event& add_event(Event::Kind kind, const Course& course, std::size_t place, double time, double probability);
  double pass_on(const Course& course, std::size_t visit, const Outcomes& outcomes);
  void follow(const Course& course, double probability, Listing listing);
  void follow(Renewal renewal, double probability, Listing listing);
  void list_failure_at_renewal(const Course& course, double probability);
  void list_failures(const Course& course, std::size_t visit, double probability, double end_age);
  void count_work(const Course& course, std::size_t visit, const Outcomes& outcomes, double probability);
  void list_work(const Course& course);
  void follow_linked(const samples::Sample& sample);

  // These are in repair_history.cpp.

  /// The original part's course, with these normals for the delays of its inspections.
  Course original_course(std::span<const double> delays);
  /// The course of the part that this event's repair starts. `before` is the course in which it happened.
  Course course_after(const Event& repair, const Course& before, std::span<const double> delays,
                      std::vector<Visit>& storage) const;
  /// Whether the part that a repair at this visit starts is ever inspected.
  [[nodiscard]] bool is_inspected_after(const Course& course, std::size_t visit) const;
  /// The repairs that the part may get and that start a population.
  std::vector<Event> repairs_of(const samples::Part& part, const Course& course, double probability);
  /// Follows the sample's own part after those of the predecessor's `repairs` that are of its kind, `repair`.
  void follow_own_part(const samples::Sample& sample, std::size_t repair, const samples::Part& predecessor,
                       const Course& course, std::vector<Event> repairs, double uniform);
  void follow_drawn_history(const samples::Sample& sample, std::size_t repair);

  const samples::PlanningProblem& problem_;
  const Timeline& timeline_;
  const bool lists_work_, has_follow_ups_;
  const samples::Part* part_ = nullptr;
  std::vector<inspection::Pod> pods_;
  std::vector<Outcomes> outcomes_;  // Of the selected part, at each of its distinct ages. The last is for any other.
  std::vector<char> is_known_;      // For each of those but the last.
  std::vector<double> waiting_;     // With follow-ups, the probability that the part waits for each visit.
  std::vector<Work> work_;          // Of the course that is being followed.
  std::vector<Event> events_;

  std::optional<samples::Population> linked_;  // It makes the parts of drawn histories.
  std::vector<std::size_t> predecessor_inputs_;
  std::vector<std::vector<std::size_t>> redrawn_;  // By each repair.
  maintenance::Schedule restarted_plan_;
  std::vector<Visit> restarted_visits_, delayed_visits_;
};

}  // namespace rbmo::risk
