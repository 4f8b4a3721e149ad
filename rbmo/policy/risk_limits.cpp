#include "rbmo/policy/risk_limits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/risk/annual_risk.hpp"

namespace rbmo::policy {

RiskLimits::RiskLimits(const PolicyProblem& problem, const planning::PlanOptions& plan)
    : cells_(problem), epochs_(problem.epochs()), limits_pof_(plan.max_pof.has_value()) {
  for (const TimeCells::Cell& cell : cells_.cells)
    shares_.push_back((cell.end - cell.start) / (problem.times[cell.step + 1] - problem.times[cell.step]));
  if (plan.max_pof) limits_.push_back(*plan.max_pof);
  if (plan.max_annual_pof) limits_.insert(limits_.end(), cells_.year_ends.size(), *plan.max_annual_pof);
}

std::vector<double> RiskLimits::ratios(const std::vector<double>& failing) const {
  std::vector<double> risks, in_year(size() - (limits_pof_ ? 1 : 0));
  if (limits_pof_) risks.push_back(std::accumulate(failing.begin(), failing.end(), 0.0));
  for (std::size_t c = 0; !in_year.empty() && c < shares_.size(); ++c)
    in_year[cells_.cells[c].year] += shares_[c] * failing[PolicyProblem::repair_epoch(cells_.cells[c].step)];
  for (const double risk : risk::annual_risks(in_year)) risks.push_back(risk);
  std::ranges::transform(risks, limits_, risks.begin(), std::divides());
  return risks;
}

std::vector<double> RiskLimits::ratios(const PolicyMetrics& metrics, double Estimate::*which) const {
  std::vector<double> risks;
  if (limits_pof_) risks.push_back(metrics.pof.*which);
  for (std::size_t year = 0; risks.size() < size(); ++year) risks.push_back(metrics.years[year].pof.*which);
  std::ranges::transform(risks, limits_, risks.begin(), std::divides());
  return risks;
}

bool RiskLimits::is_broken_by(const PolicyMetrics& metrics) const {
  return worst_ratio(ratios(metrics, &Estimate::low)) > 1;
}

std::vector<double> RiskLimits::prices(const std::vector<double>& multipliers) const {
  const std::size_t first_year = limits_pof_ ? 1 : 0;
  std::vector<double> prices(epochs_, limits_pof_ ? multipliers[0] : 0);
  for (std::size_t c = 0; size() > first_year && c < shares_.size(); ++c) {
    prices[PolicyProblem::repair_epoch(cells_.cells[c].step)] +=
        shares_[c] * multipliers[first_year + cells_.cells[c].year];
  }
  return prices;
}

double worst_ratio(const std::vector<double>& ratios) { return ratios.empty() ? 0 : std::ranges::max(ratios); }

std::vector<double> corrected(std::vector<double> ratios, const std::vector<double>& corrections) {
  std::ranges::transform(ratios, corrections, ratios.begin(), std::multiplies());
  return ratios;
}

namespace {

/// A plan's cost typically goes with the power -0.3 of its risk, which gives a multiplier to start from.
constexpr double cost_elasticity = 0.3;
const double longest_log_step = std::log(4.0), shortest_log_step = std::log(1.03);
/// A multiplier stays within this factor of its start. One that has fallen must be able to come back in a few steps.
constexpr double least_factor = 1e-3, greatest_factor = 1e6;

}  // namespace

Multipliers::Multipliers(const RiskLimits& limits, double cost)
    : log_steps_(limits.size(), longest_log_step), sides_(limits.size()) {
  for (std::size_t j = 0; j < limits.size(); ++j) {
    values_.push_back(cost_elasticity * cost / limits.limit(j) / static_cast<double>(limits.size()));
    floors_.push_back(least_factor * values_.back());
  }
}

Multipliers::Multipliers(std::vector<double> values)
    : values_(std::move(values)),
      floors_(values_.size(), least_factor * worst_ratio(values_)),
      log_steps_(values_.size(), longest_log_step / 3),
      sides_(values_.size()) {}

void Multipliers::update(const std::vector<double>& ratios) {
  for (std::size_t j = 0; j < values_.size(); ++j) {
    const int side = ratios[j] > 1 ? 1 : -1;
    log_steps_[j] = std::clamp(log_steps_[j] * (side == -sides_[j] ? 0.5 : 1.2), shortest_log_step, longest_log_step);
    sides_[j] = side;
    // Among many limits, some are always just broken unless the multipliers fall more slowly than they rise.
    const double stride = side > 0 || values_.size() == 1 ? 1 : std::clamp(1 - ratios[j], 0.1, 1.0);
    values_[j] = std::clamp(values_[j] * std::exp(side * stride * log_steps_[j]), floors_[j],
                            floors_[j] * greatest_factor / least_factor);
  }
}

}  // namespace rbmo::policy
