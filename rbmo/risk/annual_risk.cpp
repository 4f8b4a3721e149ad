#include "rbmo/risk/annual_risk.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/risk/rules.hpp"

namespace rbmo::risk {

std::vector<double> year_ends(const samples::PlanningProblem& problem) {
  if (!problem.service.year) return {};
  constexpr double rounding = 1e-9;  // In years.
  const double year = *problem.service.year;
  std::vector<double> ends;
  const auto first = static_cast<long long>(std::floor(problem.now / year + rounding)) + 1;
  for (long long count = first; static_cast<double>(count) < problem.service.life / year - rounding; ++count)
    ends.push_back(maintenance::round_time(static_cast<double>(count) * year - problem.now));
  ends.push_back(problem.horizon());
  return ends;
}

std::vector<double> annual_risks(std::span<const double> failed) {
  std::vector<double> risks;
  double pof = 0;
  for (const double in_year : failed) {
    risks.push_back(std::clamp(given_survival(in_year, pof), 0.0, 1.0));
    pof += in_year;
  }
  return risks;
}

}  // namespace rbmo::risk
