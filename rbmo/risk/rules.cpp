#include "rbmo/risk/rules.hpp"

namespace rbmo::risk {

double longest_detectable_life(const samples::PlanningProblem& problem, double start) {
  return problem.safe_stays_safe ? problem.horizon() - start : infinity;
}

bool is_conditioned(const samples::PlanningProblem& problem, samples::Population::Kind kind) {
  return kind != samples::Population::Kind::repaired && problem.is_conditioned();
}

}  // namespace rbmo::risk
