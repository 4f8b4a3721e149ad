#pragma once

#include <span>
#include <vector>

#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// When each year ends, counted from now. Years count from new, so the first may have begun already, and the last ends
/// with the service. Empty without `service.year`.
[[nodiscard]] std::vector<double> year_ends(const samples::PlanningProblem& problem);

/// The probability of failing in each year, given survival to its start, from that of failing in it.
[[nodiscard]] std::vector<double> annual_risks(std::span<const double> failed);

}  // namespace rbmo::risk
