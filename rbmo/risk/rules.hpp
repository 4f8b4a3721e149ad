#pragma once

// The rules of maintenance, for both forms of recursive probability integration (RPI): the event tree, in double
// precision, and the grid, in single precision. Those supply only the probabilities of events. When a part is inspected
// is in visits.hpp, and what that leads to in outcomes.hpp. What follows from the events is in life_cycle_cost.hpp,
// flight_risk.hpp and annual_risk.hpp. simulator.cpp checks all this, and so must use none of it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// A part has failed from the very age of its life on, so an inspection at that age comes too late.
[[nodiscard]] inline bool has_failed(double life, double age) { return life <= age; }

/// Such a part fails as it enters service, before even an inspection at the same time.
[[nodiscard]] inline bool fails_at_renewal(double life) { return has_failed(life, 0); }

/// The probability of failing while the cumulative hazard grows from a to b.
[[nodiscard]] inline double failing_between(double a, double b) {
  if (!(a < b)) return 0;
  constexpr double unlikely = 0.5;  // Up to this hazard, the complement of its probability keeps its digits.
  return (a < unlikely ? 1 - samples::probability_of_hazard(a) : std::exp(-a)) * samples::probability_of_hazard(b - a);
}

/// A probability of failure, given that the part has not failed before, which it has with the probability `pof`.
[[nodiscard]] inline double given_survival(double probability, double pof) {
  constexpr double least_survival = 1e-3;  // Once almost no part is left, what remains of 1 - pof is noise.
  return probability / std::max(1 - pof, least_survival);
}

/// Of the parts that enter service at `start`, an inspection can find those that would have failed by this age. It is
/// infinite, except that under `safe_stays_safe` a part that would outlast the service is never found.
[[nodiscard]] double longest_detectable_life(const samples::PlanningProblem& problem, double start);

/// A part's entry into service: of the original part now, or of a repaired one. A repair ends the service of the
/// part that was inspected, and starts the repaired part at once. Where there are follow-ups, they count as
/// inspections.
struct Renewal {
  std::size_t number = 0;  // 0 for the original part.

  /// How many renewals a plan has, with that of the original part.
  [[nodiscard]] static std::size_t count(std::size_t inspections) { return inspections + 1; }
  /// The renewal that a find at this inspection starts.
  [[nodiscard]] static Renewal after(std::size_t inspection) { return {inspection + 1}; }

  [[nodiscard]] bool is_original() const { return number == 0; }
  /// The inspection whose find starts this repaired part.
  [[nodiscard]] std::size_t cause() const { return number - 1; }
  /// Without follow-ups, the part meets this inspection and all later ones, until it is repaired or fails.
  [[nodiscard]] std::size_t first_inspection() const { return number; }
  /// When the part's age is 0, in the plan's own unit of time.
  template <class Plan>
  [[nodiscard]] auto time(const Plan& plan) const {
    return is_original() ? 0 : plan[cause()].time;
  }
  /// `made` holds, for each inspection, the probability of each of `repairs` kinds of repair, summed over all earlier
  /// renewals.
  [[nodiscard]] double probability(std::span<const double> made, std::size_t repair = 0,
                                   std::size_t repairs = 1) const {
    return is_original() ? 1 : made[cause() * repairs + repair];
  }
};

/// Calls `visit(renewal)` for each repair that a plan may lead to. Each comes after all whose finds can start it.
template <class Visit>
void for_each_repair(std::size_t inspections, const Visit& visit) {
  for (std::size_t i = 0; i < inspections; ++i) visit(Renewal::after(i));
}

/// The renewal recursion within a linked sample, whose parts share the inputs that a repair keeps. Its predecessors
/// give each renewal's probability, by `add_finds(renewal, predecessor)`, and its own part gives the failures after
/// each repair, by `add_failures(renewal)`. Predecessor 0 is the original part. The others stand for the repairs in
/// turn; where they are too few, a chain of repairs may meet one twice, which biases the result a little.
template <class AddFinds, class AddFailures>
void follow_linked_sample(std::size_t inspections, std::size_t predecessors, const AddFinds& add_finds,
                          const AddFailures& add_failures) {
  add_finds(Renewal(), 0);
  for_each_repair(inspections, [&](Renewal renewal) {
    if (renewal.first_inspection() < inspections) add_finds(renewal, 1 + renewal.cause() % (predecessors - 1));
  });
  for_each_repair(inspections, add_failures);
}

/// How many earlier repairs a linked sample needs for no chain to meet one twice.
[[nodiscard]] inline std::size_t earlier_repairs_needed(std::size_t inspections) {
  return inspections > 0 ? inspections - 1 : 0;
}

/// Whether the population's weights hold the likelihood of evidence or of survival until now, which is known only up
/// to a factor, so that they must be divided by their sum. A repaired part that keeps no input depends on neither.
[[nodiscard]] bool is_conditioned(const samples::PlanningProblem& problem, samples::Population::Kind kind);

}  // namespace rbmo::risk
