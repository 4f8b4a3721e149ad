#include "rbmo/risk/risk_curve.hpp"

#include <algorithm>

namespace rbmo::risk {
namespace {

// In standard errors. A stretch within this of the peak's lower end may hold the true peak.
constexpr double reach_of_contenders = 2;

}  // namespace

std::size_t RiskCurve::highest() const {
  return static_cast<std::size_t>(std::ranges::max_element(risks) - risks.begin());
}

std::vector<std::size_t> RiskCurve::contenders() const {
  double peak_low = 0;
  for (std::size_t i = 0; i < risks.size(); ++i) peak_low = std::max(peak_low, risks[i] - errors[i]);
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < risks.size(); ++i) {
    if (risks[i] > 0 && risks[i] + reach_of_contenders * errors[i] >= peak_low) found.push_back(i);
  }
  return found;
}

std::size_t RiskCurve::least_certain() const {
  std::size_t found = highest();
  for (const std::size_t i : contenders()) {
    if (errors[i] > errors[found]) found = i;
  }
  return found;
}

Estimate RiskCurve::largest(double confidence) const {
  const auto candidates = static_cast<double>(std::max<std::size_t>(contenders().size(), 1));
  const auto freedom = static_cast<double>(batches - 1);
  const double upward = coverage_factor(confidence, freedom);
  const double downward = coverage_factor(1 - (1 - confidence) / candidates, freedom);  // Bonferroni
  Estimate peak{0, 0, 0};
  for (std::size_t i = 0; i < risks.size(); ++i) {
    peak.value = std::max(peak.value, risks[i]);
    peak.low = std::max(peak.low, positive_estimate(risks[i], errors[i], downward, 1).low);
    peak.high = std::max(peak.high, positive_estimate(risks[i], errors[i], upward, 1).high);
  }
  return peak;
}

}  // namespace rbmo::risk
