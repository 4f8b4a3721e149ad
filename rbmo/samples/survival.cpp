#include "rbmo/samples/survival.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "rbmo/samples/knots.hpp"

namespace rbmo::samples {
namespace {

// Bounds on the logarithm of a flight's hazard: 1e-30 is nothing, and at 55 the part is gone within the flight.
constexpr double least_log_hazard = -69, most_log_hazard = 4;
/// A stretch is halved if its log hazard is this far from straight, which leaves a ripple of 0.4% at most.
constexpr double log_hazard_tolerance = 0.012;
/// Where the hazard is under e^-21, or 1e-9, of the part's largest, it adds little, and the coarse tolerance is enough.
constexpr double minor_log_hazard = 21, coarse_log_hazard_tolerance = 0.2;
/// Within this of the least log hazard, a bend comes from the bound and is not followed.
constexpr double bound_clearance = 7;
/// A typical life is followed to so many service lives, so that safe parts still show the way towards failure.
constexpr double typical_life_reach = 100;

/// The integral of a rate whose logarithm runs straight from a to b.
double integral(double length, double a, double b) {
  return length * std::exp(a) * (std::abs(b - a) < 1e-9 ? 1 : std::expm1(b - a) / (b - a));
}

Distribution peak_load_for(std::span<const double> inputs, const maintenance::Service& service) {
  try {
    return service.peak_load->at(inputs);
  } catch (const KeyError& error) {
    throw ModelError(fmt::format("service.peak_load.{}, for one of the samples", error.what()));
  }
}

/// The first age up to `end` at which the load breaks the part, or else the life.
double age_broken_by(const damage::Growth& growth, double load, double end) {
  if (growth.life() <= 0 || growth.strength(0) <= load) return std::min(growth.life(), 0.0);
  // The strength may rise again, so the first crossing is bracketed in steps. Bisection then places it to 5e-13 of
  // `end`.
  constexpr int steps = 32, halvings = 36;
  for (int step = 1; step <= steps; ++step) {
    double safe = end * (step - 1) / steps, broken = std::min(end, end * step / steps);
    if (growth.strength(broken) > load) continue;
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle = (safe + broken) / 2;
      (growth.strength(middle) > load ? safe : broken) = middle;
    }
    return broken;
  }
  return growth.life();
}

}  // namespace

Survival::Survival(double life, Points log_rates) : life_(life), log_rates_(std::move(log_rates)) {
  const auto& [x, y] = log_rates_;
  for (std::size_t i = 0; i < x.size(); ++i) {
    hazards_.push_back(i == 0 ? 0 : hazards_.back() + integral(x[i] - x[i - 1], y[i - 1], y[i]));
  }
}

double Survival::hazard(double age) const {
  if (age >= life_) return infinity;
  if (age <= onset()) return 0;
  const auto& [x, y] = log_rates_;
  if (age >= x.back()) return hazards_.back();
  const auto i = static_cast<std::size_t>(std::ranges::upper_bound(x, age) - x.begin()) - 1;
  return hazards_[i] + integral(age - x[i], y[i], std::lerp(y[i], y[i + 1], (age - x[i]) / (x[i + 1] - x[i])));
}

double Survival::failed_by(double age) const { return -std::expm1(-hazard(age)); }

double Survival::age_of(double probability) const {
  const double wanted = -std::log1p(-probability);
  const auto after = static_cast<std::size_t>(std::ranges::upper_bound(hazards_, wanted) - hazards_.begin());
  if (after == hazards_.size()) return life_;
  const auto& [x, y] = log_rates_;
  const std::size_t i = after - 1;
  const double slope = (y[after] - y[i]) / (x[after] - x[i]), at_first_rate = (wanted - hazards_[i]) / std::exp(y[i]);
  const double growth = std::max(slope * at_first_rate, -1 + 1e-16);
  return std::min(x[after], x[i] + (std::abs(growth) < 1e-9 ? at_first_rate : std::log1p(growth) / slope));
}

double last_age(double life, double horizon) { return std::min(horizon, life * (1 - 1e-9)); }

Survival survival_of(const damage::Growth& growth, std::span<const double> inputs,
                     const maintenance::Service& service) {
  if (!service.peak_load || growth.life() <= 0) return Survival(growth.life());
  const Distribution peak = peak_load_for(inputs, service);
  const double end = last_age(growth.life(), service.life);
  if (peak.is_constant()) return Survival(age_broken_by(growth, peak.from_normal(0), end));

  const auto log_hazard = [&](double age) {
    return std::clamp(std::log(-peak.log_cdf(growth.strength(age))), least_log_hazard, most_log_hazard);
  };
  double largest = log_hazard(end);
  Points knots = find_knots(log_hazard, end, 4, [&](double left, double middle, double right) {
    largest = std::max(largest, middle);
    const double top = std::max({left, middle, right});
    const double tolerance = top < largest - minor_log_hazard ? coarse_log_hazard_tolerance : log_hazard_tolerance;
    return top > least_log_hazard + bound_clearance && std::abs(middle - (left + right) / 2) > tolerance;
  });
  // Chords err to one side. Simpson's rule moves each middle so that they leave no bias.
  for (std::size_t i = 1; i < knots.y.size(); i += 2) {
    const double sag = knots.y[i] - (knots.y[i - 1] + knots.y[i + 1]) / 2;
    if (std::abs(sag) <= coarse_log_hazard_tolerance) knots.y[i] += sag / 3;
  }
  const auto first = std::ranges::find_if(knots.y, [](double value) { return value > least_log_hazard; });
  if (first == knots.y.end()) return Survival(growth.life());
  const std::ptrdiff_t idle = std::max<std::ptrdiff_t>(0, first - knots.y.begin() - 1);
  knots.x.erase(knots.x.begin(), knots.x.begin() + idle);
  knots.y.erase(knots.y.begin(), knots.y.begin() + idle);
  for (double& value : knots.y) value -= std::log(*service.flight);
  return Survival(growth.life(), std::move(knots));
}

double typical_life(const damage::Growth& growth, std::span<const double> inputs, const maintenance::Service& service) {
  if (!service.peak_load) return growth.life();
  const double one_flight = std::min(0.5, service.flight.value_or(service.life) / service.life);
  const double load = peak_load_for(inputs, service).from_normal(-normal_quantile(one_flight));
  return age_broken_by(growth, load, last_age(growth.life(), typical_life_reach * service.life));
}

}  // namespace rbmo::samples
