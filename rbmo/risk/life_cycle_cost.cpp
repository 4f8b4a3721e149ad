#include "rbmo/risk/life_cycle_cost.hpp"

#include <algorithm>

#include "libcore/normal.hpp"

namespace rbmo::risk {

double least_cost(const samples::PlanningProblem& problem, std::size_t inspections) {
  if (problem.restart || problem.methods.empty()) return 0;  // A repair may put every further inspection off.
  // The part either fails or is due for every inspection, and nothing is discounted more than the end of service.
  double cheapest = infinity;
  for (const inspection::Method& method : problem.methods)
    cheapest = std::min(cheapest, method.performed * method.cost);
  return std::min(static_cast<double>(inspections) * cheapest, problem.service.failure_cost.value_or(0)) *
         problem.discount(problem.horizon());
}

}  // namespace rbmo::risk
