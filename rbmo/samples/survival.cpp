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
/// A stretch is halved if its log hazard is this far from straight, which leaves a ripple of a third of it.
constexpr double log_hazard_tolerance = 0.012, stored_log_hazard_tolerance = 0.048;
/// Where the hazard is under e^-21, or 1e-9, of the part's largest, it adds little, and the coarse tolerance is enough.
constexpr double minor_log_hazard = 21, coarse_log_hazard_tolerance = 0.2;
/// Within this of the least log hazard, a bend comes from the bound and is not followed.
constexpr double bound_clearance = 7;
/// A typical life is followed to so many service lives, so that safe parts still show the way towards failure.
constexpr double typical_life_reach = 100;
/// These place a life to 5e-13 of the ages searched, and a typical one, which only guides the sampling, to 5e-7.
constexpr int exact_halvings = 36, typical_halvings = 16;

/// The integral of a rate over a stretch in which its logarithm rises straight by `rise`, from `first` to `last`.
double integral(double length, double first, double last, double rise) {
  constexpr double slight_rise = 1e-3;  // Below it the difference would lose digits, and the series loses none.
  if (std::abs(rise) > slight_rise) return length * (last - first) / rise;
  return length * first * (1 + rise * (1.0 / 2 + rise * (1.0 / 6 + rise * (1.0 / 24))));
}

Distribution peak_load_for(std::span<const double> inputs, const maintenance::Service& service) {
  try {
    return service.peak_load->at(inputs);
  } catch (const KeyError& error) {
    throw ModelError(fmt::format("service.peak_load.{}, for one of the samples", error.what()));
  }
}

/// The first age up to `end` at which the load breaks the part, or else the life.
double age_broken_by(const damage::Growth& growth, double load, double end, int halvings) {
  if (growth.life() <= 0 || growth.strength(0) <= load) return std::min(growth.life(), 0.0);
  // The strength may rise again, so the first crossing is bracketed in steps. Bisection then places it.
  constexpr int steps = 32;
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

/// The zeros that this leaves take no room in the store.
void drop_digits(Points& log_rates) {
  constexpr int age_digits = 25;  // The shortest stretch is 2^-21 of the last age.
  constexpr double log_rate_step = 0x1p-8;
  for (double& age : log_rates.x) age = with_digits(age, age_digits);
  for (double& log_rate : log_rates.y) log_rate = std::rint(log_rate / log_rate_step) * log_rate_step;
}

}  // namespace

Survival::Survival(double life, const Points& log_rates) : life_(life), count_(log_rates.x.size()) {
  if (count_ == 0) return;
  const auto& [x, y] = log_rates;
  std::shared_ptr<Knot[]> knots(new Knot[count_]);
  Knot* const all = knots.get();
  for (std::size_t i = 0; i < count_; ++i) all[i] = {x[i], y[i], std::exp(y[i]), 0};
  for (std::size_t i = 1; i < count_; ++i)
    all[i].hazard = all[i - 1].hazard + integral(x[i] - x[i - 1], all[i - 1].rate, all[i].rate, y[i] - y[i - 1]);
  knots_ = std::move(knots);
}

double Survival::hazard_of_peaks(double age) const {
  if (age >= knots().back().age) return knots().back().hazard;
  // A bisection with no branch to mispredict.
  const Knot* from = knots_.get();
  for (std::size_t length = count_; length > 1; length -= length / 2)
    from += from[length / 2].age <= age ? length / 2 : 0;
  const Knot& to = from[1];
  const double rise = (to.log_rate - from->log_rate) * ((age - from->age) / (to.age - from->age));
  return from->hazard + integral(age - from->age, from->rate, std::exp(from->log_rate + rise), rise);
}

double Survival::age_of(double probability) const {
  const double wanted = -std::log1p(-probability);
  const std::span<const Knot> all = knots();
  const auto to = std::ranges::upper_bound(all, wanted, {}, &Knot::hazard);
  if (to == all.end()) return life_;
  const Knot& from = *(to - 1);
  const double slope = (to->log_rate - from.log_rate) / (to->age - from.age);
  const double at_first_rate = (wanted - from.hazard) / from.rate, growth = std::max(slope * at_first_rate, -1 + 1e-16);
  return std::min(to->age, from.age + (std::abs(growth) < 1e-9 ? at_first_rate : std::log1p(growth) / slope));
}

double last_age(double life, double horizon) { return std::min(horizon, life * (1 - 1e-9)); }

Survival survival_of(const damage::Growth& growth, std::span<const double> inputs, const maintenance::Service& service,
                     Resolution resolution) {
  if (!service.peak_load || growth.life() <= 0) return Survival(growth.life());
  const Distribution peak = peak_load_for(inputs, service);
  const double end = last_age(growth.life(), service.life);
  if (peak.is_constant()) return Survival(age_broken_by(growth, peak.from_normal(0), end, exact_halvings));

  const auto log_hazard = [&](double age) {
    return std::clamp(-peak.reduced_variate(growth.strength(age)), least_log_hazard, most_log_hazard);
  };
  const double fine_tolerance = resolution == Resolution::stored ? stored_log_hazard_tolerance : log_hazard_tolerance;
  double largest = log_hazard(end);
  Points knots = find_knots(log_hazard, end, 4, [&](double left, double middle, double right) {
    largest = std::max(largest, middle);
    const double top = std::max({left, middle, right});
    const double tolerance = top < largest - minor_log_hazard ? coarse_log_hazard_tolerance : fine_tolerance;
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
  const double log_flight = std::log(*service.flight);
  for (double& value : knots.y) value -= log_flight;
  if (resolution == Resolution::stored) drop_digits(knots);
  return Survival(growth.life(), knots);
}

double typical_life(const damage::Growth& growth, std::span<const double> inputs, const maintenance::Service& service) {
  if (!service.peak_load) return growth.life();
  const double one_flight = std::min(0.5, service.flight.value_or(service.life) / service.life);
  const double load = peak_load_for(inputs, service).from_normal(-normal_quantile(one_flight));
  return age_broken_by(growth, load, last_age(growth.life(), typical_life_reach * service.life), typical_halvings);
}

}  // namespace rbmo::samples
