#pragma once

#include "rbmo/structure/location_rpi.hpp"

namespace rbmo::structure {

/// What happens at each part of a group, given the parameters and the group's record.
struct GroupEvents {
  std::size_t count = 1;
  /// `failed` is for the end of each step and, with spares, then for just after each time of work.
  PartEvents part;
  Array uninspected;            // The probability of having failed by the end of each step.
  double pof = 0;               // That of ever failing under the plan.
  double log_likelihood = 0;    // Of the records of all its parts.
  double likelihood_noise = 0;  // The variance of that, from sampling.

  // `later_events` needs these.
  PartTally tally;
  PartEvents::Work scheduled;  // What the tally leaves out.
  const samples::PlanningProblem* location = nullptr;
};

[[nodiscard]] GroupEvents group_events(const StructureProblem& problem, const PartSource& source, std::size_t count,
                                       const Calendar& calendar, const Calendar::Routes& routes, PartTally tally);

/// For each step, the position in `PartEvents::failed` of the state at its start; -1 for step 0.
[[nodiscard]] std::vector<Index> step_starts(const Calendar& calendar, const Redundancy& redundancy);

}  // namespace rbmo::structure
