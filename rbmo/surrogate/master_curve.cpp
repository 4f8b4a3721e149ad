#include "rbmo/surrogate/master_curve.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/roots.hpp"
#include "rbmo/surrogate/curves.hpp"

namespace rbmo::surrogate {
namespace {

/// Box and Cox's transform of a ratio with this logarithm: (ratio^exponent - 1) / exponent.
double box_cox(double log_ratio, double exponent) {
  return exponent == 0 ? log_ratio : std::expm1(exponent * log_ratio) / exponent;
}

double final_size(const MasterCurve::Run& run) { return run.growth->size(last_fraction * run.growth->life()); }

/// Of the runs that grow farthest, the one that starts smallest.
const MasterCurve::Run& longest_run(const std::vector<MasterCurve::Run>& runs) {
  constexpr double near_end = 0.98;
  double largest = 0;
  for (const MasterCurve::Run& run : runs) largest = std::max(largest, final_size(run));
  return *std::ranges::min_element(runs, {}, [&](const MasterCurve::Run& run) {
    return final_size(run) >= near_end * largest ? run.growth->size(0) : infinity;
  });
}

std::optional<std::size_t> initial_size_input(const std::vector<MasterCurve::Run>& runs, double tolerance) {
  for (std::size_t input = 0; input < runs[0].inputs.size(); ++input) {
    const auto starts_there = [&](const MasterCurve::Run& run) {
      return std::abs(run.growth->size(0) / run.inputs[input] - 1) < tolerance;
    };
    if (std::ranges::all_of(runs, starts_there)) return input;
  }
  return {};
}

}  // namespace

std::optional<MasterCurve> MasterCurve::of(const std::vector<Run>& runs, const std::vector<sampling::Point>& points,
                                           bool with_strength, double tolerance) {
  constexpr double measured_fraction = 0.9;  // Of a life. A run's speed and strength are taken there.
  MasterCurve curve;
  curve.master_ = longest_run(runs).growth;
  curve.size_input_ = initial_size_input(runs, tolerance);
  if (!curve.fit_start(with_strength)) return {};

  std::vector<double> log_speeds, log_factors;
  bool all_end_alike = true;
  for (const auto& [inputs, growth] : runs) {
    const double life = growth->life(), age = measured_fraction * life;
    Stretch stretch{curve.start_of(inputs)};
    stretch.length = (curve.age_of(growth->size(age)) - stretch.start) / measured_fraction;
    if (!(stretch.length > 0 && std::isfinite(stretch.length))) return {};
    const auto follows = [&, &run = *growth](const Stretch& along) {
      const auto sizes = [&](double fraction) { return curve.size(along, fraction); };
      return log_error(sizes, [&](double fraction) { return run.size(fraction * life); }) < tolerance;
    };
    if (!follows(stretch)) return {};
    all_end_alike = all_end_alike && follows({stretch.start, curve.remaining_from(stretch.start)});
    log_speeds.push_back(std::log(stretch.length / life));
    if (!with_strength) continue;
    stretch.strength_factor = growth->strength(age) / curve.strength(stretch, measured_fraction);
    const auto strengths = [&](double fraction) { return curve.strength(stretch, fraction); };
    if (!(log_error(strengths, [&, &run = *growth](double fraction) { return run.strength(fraction * life); }) <
          tolerance))
      return {};
    log_factors.push_back(std::log(stretch.strength_factor));
  }
  if (!all_end_alike) curve.log_speed_.emplace(points, log_speeds, scalar_fit);
  if (with_strength) curve.log_strength_factor_.emplace(points, log_factors, scalar_fit);
  return curve;
}

bool MasterCurve::fit_start(bool with_strength) {
  constexpr double step_share = 0.01, widest_exponent = 4;
  const double step = step_share * master_->life();
  last_age_ = last_fraction * master_->life();
  first_size_ = master_->size(0);
  last_size_ = master_->size(last_age_);
  const double one = std::log(master_->size(step) / first_size_), two = std::log(master_->size(2 * step) / first_size_);
  if (!(first_size_ > 0 && one > 0 && two > one && last_size_ > first_size_ && std::isfinite(last_size_))) return false;
  const auto bend = [&](double exponent) { return box_cox(two, exponent) / box_cox(one, exponent) - 2; };
  if (!(bend(-widest_exponent) < 0 && bend(widest_exponent) > 0)) return false;
  exponent_ = find_root(bend, -widest_exponent, widest_exponent);
  first_rate_ = box_cox(one, exponent_) / step;
  if (with_strength) strength_exponent_ = std::log(master_->strength(step) / master_->strength(0)) / one;
  return std::isfinite(strength_exponent_);
}

double MasterCurve::size_at(double age) const {
  if (age >= 0) return master_->size(std::min(age, last_age_));
  const double grown = first_rate_ * age;
  return first_size_ * std::exp(exponent_ == 0 ? grown : std::log1p(std::max(exponent_ * grown, -1.0)) / exponent_);
}

double MasterCurve::age_of(double size) const {
  constexpr double least_ratio = 1e-30;  // A part without a crack belongs to another regime, but may be asked about.
  if (!(size > first_size_))
    return box_cox(std::log(std::max(size / first_size_, least_ratio)), exponent_) / first_rate_;
  if (size >= last_size_) return last_age_;
  return find_root([&](double age) { return std::log(master_->size(age) / size); }, 0, last_age_);
}

double MasterCurve::start_of(std::span<const double> inputs) const {
  return size_input_ ? age_of(inputs[*size_input_]) : 0;
}

double MasterCurve::remaining_from(double start) const { return master_->life() - start; }

MasterCurve::Stretch MasterCurve::stretch_of(std::span<const double> inputs, const sampling::Point& point,
                                             double life) const {
  Stretch stretch{start_of(inputs)};
  stretch.length = remaining_from(stretch.start);
  if (log_speed_) stretch.length = std::min(stretch.length, life * std::exp(log_speed_->mean(point)));
  if (log_strength_factor_) stretch.strength_factor = std::exp(log_strength_factor_->mean(point));
  return stretch;
}

double MasterCurve::size(const Stretch& stretch, double fraction) const {
  return size_at(stretch.start + fraction * stretch.length);
}

double MasterCurve::strength(const Stretch& stretch, double fraction) const {
  const double age = stretch.start + fraction * stretch.length;
  return stretch.strength_factor *
         (age >= 0 ? master_->strength(std::min(age, last_age_))
                   : master_->strength(0) * std::pow(size_at(age) / first_size_, strength_exponent_));
}

MasterCurve::Deviations MasterCurve::deviations(const Stretch& stretch, const sampling::Point& point,
                                                double life_variance) const {
  Deviations deviations;
  Stretch shorter = stretch;
  if (log_speed_) {
    shorter.length *=
        std::exp(-std::sqrt(life_variance + log_speed_->predict(point).variance + log_speed_->noise_variance()));
    deviations.size = log_error([&](double fraction) { return size(shorter, fraction); },
                                [&](double fraction) { return size(stretch, fraction); });
  }
  if (!log_strength_factor_) return deviations;
  const double of_length = !log_speed_ ? 0
                                       : log_error([&](double fraction) { return strength(shorter, fraction); },
                                                   [&](double fraction) { return strength(stretch, fraction); });
  deviations.strength = std::sqrt(of_length * of_length + log_strength_factor_->predict(point).variance +
                                  log_strength_factor_->noise_variance());
  return deviations;
}

}  // namespace rbmo::surrogate
