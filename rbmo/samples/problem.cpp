#include "rbmo/samples/problem.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::samples {

bool PlanningProblem::has_costs() const {
  return service.failure_cost || repair.cost > 0 ||
         std::ranges::any_of(methods, [](const inspection::Method& method) { return method.cost > 0; });
}

double PlanningProblem::discount(double time) const {
  return service.discount_rate == 0 ? 1 : std::exp(-time * std::log1p(service.discount_rate));
}

}  // namespace rbmo::samples
