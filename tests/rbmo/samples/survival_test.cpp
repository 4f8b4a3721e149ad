#include "rbmo/samples/survival.hpp"

#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

/// A crack that grows exponentially, and whose strength falls with the root of its size.
struct WeakeningCrack : damage::Growth {
  double toughness, rate;
  WeakeningCrack(double k, double r) : toughness(k), rate(r) {}
  double life() const override { return std::log(100) / rate; }
  double size(double age) const override { return 0.1 * std::exp(rate * age); }
  double strength(double age) const override { return toughness / std::sqrt(size(age)); }
};

}  // namespace

TEST_CASE("The hazard of peak loads is that of a fine sum, with no bias at either resolution",
          "[flights][properties]") {
  const auto [resolution, ripple] =
      GENERATE(std::pair(samples::Resolution::verified, 0.004), std::pair(samples::Resolution::stored, 0.016));
  const Study study = study_of(
      simple_crack,
      {"model={kind='curve',growth=[[0,1],[1,2]],stress_intensity=[[1,1],[2,2]],initial_size='a0',toughness=9}",
       "service={life=500,flight=1,peak_load={distribution='gumbel',location=8,scale=0.7}}"});
  constexpr int parts = 200, steps = 20'000;
  double mean_error = 0;
  for (std::uint64_t seed = 0; seed < parts; ++seed) {
    RandomStream random(seed);
    const WeakeningCrack crack(25 + 10 * random.uniform(), 0.008 + 0.004 * random.uniform());
    const samples::Survival survival = samples::survival_of(crack, {}, study.require_service(), resolution);
    const double age = std::min(crack.life(), 500.0) * (0.9 + 0.1 * random.uniform());
    double hazard = 0;
    for (int i = 0; i < steps; ++i)
      hazard += age / steps * std::exp((8 - crack.strength((i + 0.5) * age / steps)) / 0.7);
    CHECK(survival.hazard(age) == near(hazard, ripple));
    CHECK(survival.failed_by(age) == near(-std::expm1(-survival.hazard(age)), 1e-14));
    if (hazard < 10) CHECK(survival.age_of(survival.failed_by(age)) == near(age, 1e-9));
    mean_error += (survival.hazard(age) / hazard - 1) / parts;
  }
  CHECK(std::abs(mean_error) < ripple / 20);
}

}  // namespace rbmo::test
