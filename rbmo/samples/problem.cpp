#include "rbmo/samples/problem.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::samples {

bool PlanningProblem::is_linked() const {
  return std::ranges::any_of(repairs, [](const maintenance::Repair& repair) {
    return !repair.kept.empty() || !repair.kept_constants.empty();
  });
}

bool PlanningProblem::has_follow_ups() const {
  return std::ranges::any_of(responses, [](const maintenance::Response& response) { return !response.repair; });
}

bool PlanningProblem::repairs_every_find() const {
  const auto is_reliable = [](const inspection::Method& method) {
    return method.false_call == 0 && method.performed == 1;
  };
  return responses.size() == 1 && responses[0].repair && responses[0].from <= 0 && !departs_from_schedule() &&
         std::ranges::all_of(methods, is_reliable);
}

std::size_t PlanningProblem::repair_populations() const {
  if (repairs.empty() || repairs.back().inputs || departs_from_schedule()) return repairs.size();
  const bool has_false_calls =
      std::ranges::any_of(methods, [](const inspection::Method& method) { return method.false_call > 0; });
  return repairs.size() - (has_false_calls ? 0 : 1);
}

bool PlanningProblem::has_costs() const {
  return service.failure_cost ||
         std::ranges::any_of(repairs, [](const maintenance::Repair& repair) { return repair.cost > 0; }) ||
         std::ranges::any_of(methods, [](const inspection::Method& method) { return method.cost > 0; });
}

double PlanningProblem::discount(double time) const {
  return service.discount_rate == 0 ? 1 : std::exp(-time * std::log1p(service.discount_rate));
}

}  // namespace rbmo::samples
