#pragma once

#include <string>

#include "rbmo/risk/metrics.hpp"

namespace rbmo::risk {

/// Searches among the samples of stage 1 for parts that fail within a few flights of each other. The cells of time
/// would smooth such a spike away. Returns what is wrong with the plan's largest single-flight risk, or nothing.
[[nodiscard]] std::string find_flight_spike(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                            const RiskMetrics& metrics, const samples::SampleSet& original);

}  // namespace rbmo::risk
