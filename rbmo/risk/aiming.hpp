#pragma once

#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/risk/tally.hpp"

namespace rbmo::risk {

/// The least count of samples for a step that takes `usual` at ±5% or tighter. A looser accuracy takes down to a
/// quarter.
[[nodiscard]] std::size_t least_samples(std::size_t usual, const Accuracy& accuracy);

/// What a rough look at a plan has shown, and where its single-flight risk peaks.
struct Bearings {
  std::vector<double> repairs;            // The chance of a repair at each inspection.
  std::vector<double> risk_after_repair;  // At each inspection.
  std::vector<std::size_t> peak_cells;
  std::vector<std::size_t> shoulder_cells;  // Next to those: lower, but not surely so.
  bool pof_only = false;
};

/// A proposal that serves each figure of the plan, and above all its own failures: failing *and* being missed.
[[nodiscard]] sampling::Proposal aim_at_plan(const Problem& problem, const Timeline& timeline,
                                             const Population& population, const Bearings& bearings,
                                             const sampling::Proposal& start, RandomStream random);

}  // namespace rbmo::risk
