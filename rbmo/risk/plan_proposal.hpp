#pragma once

#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/tally.hpp"
#include "rbmo/samples/resolution.hpp"

namespace rbmo::risk {

/// What a pilot sample has shown of a plan, and where its single-flight risk peaks.
struct PilotEstimates {
  std::vector<double> repairs;            // The chance of a repair at each inspection.
  std::vector<double> risk_after_repair;  // At each inspection.
  std::vector<std::size_t> peak_cells;
  std::vector<std::size_t> shoulder_cells;  // Next to those: lower, but not significantly.
  bool pof_only = false;
};

/// A proposal that serves each figure of the plan, and above all its own failures: failing *and* being missed.
[[nodiscard]] sampling::Proposal fit_plan_proposal(const samples::PlanningProblem& problem, const Timeline& timeline,
                                                   const samples::Population& population, const PilotEstimates& pilot,
                                                   const sampling::Proposal& start, RandomStream random);

}  // namespace rbmo::risk
