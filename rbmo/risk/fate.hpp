#pragma once

#include <vector>

#include "rbmo/risk/population.hpp"
#include "rbmo/risk/timeline.hpp"

namespace rbmo::risk {

/// One thing that may happen to a sample under a plan.
struct Event {
  enum class Kind {
    found,            // `place` is the inspection.
    failed,           // `place` is the cell.
    failed_at_birth,  // `place` is the birth.
  };
  Kind kind;
  std::size_t birth;  // Given this birth. A linked sample's events have 0: they hold the chance of the repair already.
  std::size_t place;
  std::size_t misses;  // The inspections that the part has passed.
  double time;
  double probability;
};

/// Lists what may happen to samples under a plan. Each thread needs its own.
class Fates {
 public:
  Fates(const Problem& problem, const Timeline& timeline) : problem_(problem), timeline_(timeline) {}

  /// The events, valid until the next call. For a repaired part they cover each birth after the first.
  /// For a linked one the finds are those of parts that were repaired before.
  const std::vector<Event>& of(const Sample& sample, Population::Kind kind);

 private:
  struct Chances {
    double missed = -1, found = 0;
  };

  void choose(const Part& part);
  const Chances& chances(std::size_t look);
  void follow(std::size_t birth, double probability, bool list_finds, bool list_failures);
  void list_failures(std::size_t birth, std::size_t interval, double probability, double end_age);
  void follow_linked(const Sample& sample);

  const Problem& problem_;
  const Timeline& timeline_;
  const Part* part_ = nullptr;
  std::vector<inspection::Pod> pods_;
  std::vector<Chances> chances_;  // Of the chosen part at each look, once asked for.
  std::vector<Event> events_;
};

}  // namespace rbmo::risk
