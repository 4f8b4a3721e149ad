#pragma once

#include <vector>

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
  std::size_t
      renewal;  // Given this renewal. A linked sample's events have 0: they hold the chance of the repair already.
  std::size_t place;
  std::size_t misses;  // The inspections that the part has passed.
  double time;
  double probability;
};

/// Lists what may happen to samples under a plan. Each thread needs its own.
class EventTree {
 public:
  EventTree(const samples::PlanningProblem& problem, const Timeline& timeline)
      : problem_(problem), timeline_(timeline) {}

  /// The events, valid until the next call. For a repaired part they cover each renewal after the first.
  /// For a linked one the finds are those of parts that were repaired before.
  const std::vector<Event>& of(const samples::Sample& sample, samples::Population::Kind kind);

 private:
  struct Chances {
    double missed = -1, found = 0;
  };

  void choose(const samples::Part& part);
  const Chances& chances(std::size_t look);
  void follow(std::size_t renewal, double probability, bool list_finds, bool list_failures);
  void list_failures(std::size_t renewal, std::size_t interval, double probability, double end_age);
  void follow_linked(const samples::Sample& sample);

  const samples::PlanningProblem& problem_;
  const Timeline& timeline_;
  const samples::Part* part_ = nullptr;
  std::vector<inspection::Pod> pods_;
  std::vector<Chances> chances_;  // Of the chosen part at each look, once asked for.
  std::vector<Event> events_;
};

}  // namespace rbmo::risk
