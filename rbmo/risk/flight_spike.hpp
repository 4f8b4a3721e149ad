#pragma once

#include <string>

#include "rbmo/risk/figures.hpp"

namespace rbmo::risk {

/// Looks among the samples of stage 1 for parts that fail within a few flights of each other. The cells of time would
/// smooth such a spike away. Returns what is wrong with the plan's largest single-flight risk, or nothing.
[[nodiscard]] std::string find_flight_spike(const Problem& problem, const Plan& plan, const Figures& figures,
                                            const SampleSet& original);

}  // namespace rbmo::risk
