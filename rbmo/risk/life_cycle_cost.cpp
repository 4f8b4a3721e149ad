#include "rbmo/risk/life_cycle_cost.hpp"

#include <algorithm>

namespace rbmo::risk {

double least_cost(const samples::PlanningProblem& problem, std::size_t inspections) {
  // The part either fails or has every inspection, and nothing is discounted more than the end of service.
  const double cheapest =
      problem.methods.empty() ? 0 : std::ranges::min(problem.methods, {}, &inspection::Method::cost).cost;
  return std::min(static_cast<double>(inspections) * cheapest, problem.service.failure_cost.value_or(0)) *
         problem.discount(problem.horizon());
}

}  // namespace rbmo::risk
