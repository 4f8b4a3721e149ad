#pragma once

#include <vector>

#include "rbmo/risk/rules.hpp"
#include "rbmo/risk/timeline.hpp"
#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// One thing that may happen to a sample under a plan.
struct Event {
  enum class Kind {
    found,              // `place` is the inspection.
    failed,             // `place` is the cell.
    failed_at_renewal,  // `place` is the renewal.
  };
  Kind kind;
  /// The number of the renewal on which `probability` is conditional. It is 0 for a linked sample, whose events
  /// include the probability of the repair.
  std::size_t renewal;
  std::size_t place;
  std::size_t misses;  // The inspections that the part has passed.
  double time;
  double probability;
};

/// Lists what may happen to samples under a plan, in double precision. Each thread needs its own.
class EventTree {
 public:
  EventTree(const samples::PlanningProblem& problem, const Timeline& timeline)
      : problem_(problem), timeline_(timeline) {}

  /// The events, valid until the next call. For a repaired part they cover each renewal after the first.
  /// For a linked one the finds are those of parts that were repaired before.
  const std::vector<Event>& of(const samples::Sample& sample, samples::Population::Kind kind);

 private:
  struct Detection {
    double missed = -1, found = 0;  // `missed` is negative until they are computed.
  };
  enum class Listing { finds, failures, both };

  void select(const samples::Part& part);
  const Detection& detection(std::size_t inspection_age);
  void follow(Renewal renewal, double probability, Listing listing);
  void list_failures(Renewal renewal, std::size_t interval, double probability, double end_age);
  void follow_linked(const samples::Sample& sample);

  const samples::PlanningProblem& problem_;
  const Timeline& timeline_;
  const samples::Part* part_ = nullptr;
  std::vector<inspection::Pod> pods_;
  std::vector<Detection> detections_;  // Of the selected part, at each of the timeline's inspection ages.
  std::vector<Event> events_;
};

}  // namespace rbmo::risk
