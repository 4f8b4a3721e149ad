#include "rbmo/damage/crack/growth_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rbmo::damage {

GrowthLaw::GrowthLaw(LawKind kind, const LawConstants& constants, const RateTable* table, const RateFormula* formula)
    : kind_(kind), constants_(constants), table_(table), formula_(formula) {
  constants_.C = std::max(constants.C, 0.0);
  constants_.threshold = std::max(constants.threshold, 0.0);
  if (kind == LawKind::forman) constants_.q = 1;
  if (kind == LawKind::table) constants_.n = table->exponent();
  if (kind == LawKind::two_slope) {
    if (constants.C1 <= 0) constants_.C = 0;
    knee_ = constants_.C > 0 ? std::pow(constants.C / constants.C1, 1 / (constants.n1 - constants.n)) : 1;
  }
  if (kind == LawKind::nasgro) {
    opening_ = Opening::of(constants.alpha, constants.flow_ratio);
    threshold_opening_ = Opening::of(constants.alpha_threshold, constants.flow_ratio_threshold);
  }
}

bool GrowthLaw::differs_only_in_scale(const GrowthLaw& other) const {
  LawConstants scaled = other.constants_;
  scaled.C = constants_.C;
  scaled.C1 = constants_.C1;
  scaled.Kc = constants_.Kc;
  scaled.threshold = constants_.threshold;
  return scaled == constants_ && (constants_.threshold > 0) == (other.constants_.threshold > 0);
}

bool GrowthLaw::is_power() const {
  return !is_function() && !has_knee() && constants_.threshold == 0 && constants_.q == 0;
}

double GrowthLaw::scale(double k) const {
  // Codes and handbooks mostly give these exponents, for which products are several times as fast.
  const double n = constants_.n, raised = n == 3 ? k * k * k : n == 4 ? k * k * (k * k) : std::pow(k, n);
  return (kind_ == LawKind::forman ? constants_.C / constants_.Kc : constants_.C) * raised;
}

DrivingForce GrowthLaw::driving_force(double k, double relative_length) const {
  const double small_crack_factor = kind_ == LawKind::nasgro ? std::sqrt(relative_length / (relative_length + 1)) : 1;
  return {k, constants_.threshold * small_crack_factor / k, k / constants_.Kc, knee_ / k};
}

GrowthLaw::Opening GrowthLaw::Opening::of(double alpha, double flow_ratio) {
  return {
      (0.825 - 0.34 * alpha + 0.05 * alpha * alpha) * std::pow(std::cos(std::numbers::pi * flow_ratio / 2), 1 / alpha),
      (0.415 - 0.071 * alpha) * flow_ratio};
}

double GrowthLaw::Opening::at(double ratio) const {
  if (ratio < 0) return a0 + a1 * std::max(ratio, -2.0);
  const double a3 = 2 * a0 + a1 - 1, a2 = 1 - a0 - a1 - a3;
  return std::max(ratio, a0 + ratio * (a1 + ratio * (a2 + ratio * a3)));
}

CycleTerms GrowthLaw::terms(double max, double min) const {
  if (max <= 0 || min >= max) return {};
  const double ratio = min / max, n = constants_.n;
  if (is_function()) return {max, min, 1, 0};
  // The codes take the whole range at a weld, whose residual stress holds the crack open.
  if (has_knee()) return {max, min, std::pow(max - min, n), 1 / (max - min)};
  if (kind_ == LawKind::nasgro) {
    const double open = 1 - opening_.at(ratio), rc = ratio * (ratio >= 0 ? constants_.Cth : constants_.Cth_negative);
    const double open_at_threshold = 1 - threshold_opening_.at(ratio);
    if (open <= 0 || open_at_threshold <= 0) return {};
    const double threshold = std::exp((1 + rc) * std::log((1 - ratio) / open_at_threshold) -
                                      (constants_.Cth - rc) * std::log(1 - threshold_opening_.a0));
    return {max, min, std::pow(open * max, n), threshold / (max - min)};
  }
  const double tensile = 1 - std::max(ratio, 0.0), range = max * tensile;
  const double effective = kind_ == LawKind::walker ? max * std::pow(tensile, constants_.gamma) : range;
  return {max, min, std::pow(effective, n) / (kind_ == LawKind::forman ? tensile : 1), 1 / range};
}

double GrowthLaw::relative_rate(const CycleTerms& cycle, const DrivingForce& force) const {
  if (cycle.weight == 0) return 0;
  if (table_ != nullptr) {
    return std::exp(table_->log_rate(force.k * cycle.max, force.k * cycle.min) - constants_.n * std::log(force.k));
  }
  if (formula_ != nullptr) return (*formula_)(force.k * cycle.max, force.k * cycle.min);
  const double above_threshold = 1 - cycle.threshold * force.threshold_over_k;
  if (above_threshold <= 0) return 0;
  if (const double knee_over_range = cycle.threshold * force.knee_over_k; knee_over_range > 1) {
    return cycle.weight * std::pow(knee_over_range, constants_.n - constants_.n1);
  }
  const auto raised = [](double x, double power) { return power == 0 ? 1 : power == 1 ? x : std::pow(x, power); };
  // The integrator looks a little past fracture, where the rate must stay finite.
  const double below_fracture = std::max(1 - cycle.max * force.k_over_kc, 1e-12);
  return cycle.weight * raised(above_threshold, constants_.p) / raised(below_fracture, constants_.q);
}

}  // namespace rbmo::damage
