#pragma once

// The analyses of a study that has a structure. Each public one hands over to its namesake here.

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/plan.hpp"
#include "rbmo/analysis/sample.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "rbmo/analysis/tradeoff.hpp"
#include "rbmo/analysis/update.hpp"

namespace rbmo::analysis {

[[nodiscard]] PlanResult evaluate_structure(AnalysisRun& run, const EvaluateOptions& options);
[[nodiscard]] PlanResult optimize_structure(AnalysisRun& run, const OptimizeOptions& options);
[[nodiscard]] SimulateResult simulate_structure(AnalysisRun& run, const SimulateOptions& options);
[[nodiscard]] SampleResult sample_structure(AnalysisRun& run, const SampleOptions& options);
[[nodiscard]] UpdateResult update_structure(AnalysisRun& run, const UpdateOptions& options);
/// `options.inspections` must be set. It marks no front.
[[nodiscard]] TradeoffResult trade_off_structure(AnalysisRun& run, const TradeoffOptions& options);

}  // namespace rbmo::analysis
