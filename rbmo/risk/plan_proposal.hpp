#pragma once

#include <span>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/tally.hpp"
#include "rbmo/samples/resolution.hpp"

namespace rbmo::risk {

/// What a pilot sample has shown of a plan, and where its single-flight risk peaks.
struct PilotEstimates {
  std::vector<double> repairs;            // The chance of each repair at each visit.
  std::vector<double> risk_after_repair;  // In the same order.
  std::vector<std::size_t> peak_cells;
  std::vector<std::size_t> shoulder_cells;  // Next to those: lower, but not significantly.
  bool pof_only = false;
  bool is_rough = false;  // The accuracy is so loose that a close fit would cost more than the samples that it saves.
};

/// A proposal that serves each figure of the plan, and above all its own failures: failing *and* being missed.
/// `stored` are samples of `start`, which save the first round's runs of the model. There may be none.
[[nodiscard]] sampling::Proposal fit_plan_proposal(const samples::PlanningProblem& problem, const Timeline& timeline,
                                                   const samples::Population& population, const PilotEstimates& pilot,
                                                   const sampling::Proposal& start,
                                                   std::span<const samples::Sample* const> stored, RandomStream random);

/// Where histories are drawn, a repair fails only if the part before it leads to that repair and the repaired part is
/// bad, and both may be rare. This adds to each repair's start where both hold: after the original part, and after each
/// kind of repair. `starts` are on the axes of the plan's populations.
[[nodiscard]] ByPopulation<sampling::Proposal> starts_for_histories(const samples::PlanningProblem& problem,
                                                                    const Timeline& timeline,
                                                                    ByPopulation<sampling::Proposal> starts,
                                                                    RandomStream random);

}  // namespace rbmo::risk
