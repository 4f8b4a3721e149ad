#pragma once

// How the adaptive surrogate divides its runs and the error that is allowed. The values are empirical:
// benchmarks/few_runs.py measures what they cost in runs and in coverage.

#include <cstddef>

#include "rbmo/surrogate/holdout.hpp"

namespace rbmo::surrogate::tuning {

// The initial design. A larger one is likelier to meet a second way to fail, but leaves fewer runs to adapt with.

/// The original part's design takes one in so many of the runs.
inline constexpr std::size_t budget_per_design_run = 5;
/// It has at least this many more runs than variables, so that a linear trend leaves some to show the scatter.
inline constexpr std::size_t least_extra_design_runs = 5;
/// It has at most this many runs for each coefficient of that trend.
inline constexpr std::size_t most_design_runs_per_term = 16;
/// A repair's design has half as many, and takes at most one in so many of the runs that are left.
inline constexpr std::size_t runs_left_per_repair_run = 4;
/// The least budget pays for the smallest designs, two probes for each variable, and `least_tests`.
inline constexpr std::size_t least_runs_per_variable = 3, least_other_runs = 22;

// The rounds of training.

/// The surrogate's share of the error that is allowed. Sampling the fit is cheap, so sampling gets the smaller one.
inline constexpr double surrogate_error_share = 0.6;
/// Training goes on until the error has been measured on this many runs, so that one lucky batch cannot end it.
inline constexpr std::size_t enough_tests = 2 * least_tests;
/// A round of this many runs renews all the tests that are kept, since four in five of its runs are tests.
inline constexpr std::size_t round_runs = kept_tests * 5 / 4;
/// A small budget is split into at least this many rounds, so that the fit can adapt.
inline constexpr std::size_t least_rounds = 5;
/// A round adds at least one run for so many in the fit, which keeps the number of costly fits logarithmic.
inline constexpr std::size_t training_runs_per_new_run = 4;
/// With more plans to come, one plan takes one in so many of the runs that are left, but at least `least_plan_runs`.
inline constexpr std::size_t runs_left_per_plan_run = 3, least_plan_runs = 2 * kept_tests;
/// Two estimates whose intervals are apart by this factor differ by far more than their sampling can explain.
inline constexpr double moved_factor = 1.25;
/// A spot check has at most this many runs, which bounds its cost at a tight accuracy.
inline constexpr double most_spot_check_runs = 150;

// The tails.

/// A smooth second way to fail is fitted in a round or two. A discontinuity never is.
inline constexpr std::size_t most_tail_rounds = 3;
/// One in so many runs of the budget, up to `kept_tests`, is held back to follow up what the probes show.
inline constexpr std::size_t budget_per_follow_up_run = 16;

// Sampling the fit.

/// The share of a starting proposal that goes to the failure regions of the latest fit.
inline constexpr double new_region_share = 0.4;
/// A rough verification only has to show where the risk lies.
inline constexpr double rough_error = 0.2;
/// A `pof_only` verification trains nothing, so its first sampling gets this share of the error, and is often the last.
inline constexpr double pof_only_error_share = 0.65;
/// The samples of each population that are counted again under each shift; fewer for one metric, at many draws.
inline constexpr std::size_t shifted_samples = 4096, pof_only_shifted_samples = 1024;
/// Sampling asks for this share of the error that the surrogate leaves, since a rough figure knew neither exactly.
inline constexpr double sampling_margin = 0.9;
/// If the intervals are still too wide, the sampling error is cut by this factor, which doubles the samples.
inline constexpr double tightening_factor = 0.7;
/// Sampling is not refined below this share of the whole error, where more samples would narrow little.
inline constexpr double finest_error_share = 0.3;

}  // namespace rbmo::surrogate::tuning
