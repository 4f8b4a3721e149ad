#include "rbmo/risk/simulation.hpp"

#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

/// `simple_crack` fails without inspection if its standard normal is above this.
const double simple_crack_index = (std::log(10 / 0.3) - 2.4) / 0.6;

}  // namespace

TEST_CASE("A simulation's weights and intervals are those of a self-normalised mean", "[risk][simulation]") {
  // Weights in proportion to exp(tilt u) move the mean of u to the tilt. Their squares move it to twice that.
  const double tilt = GENERATE(0.0, 0.5);
  Sampled study(simple_crack, {"plan.repair=ideal", "methods.fine.pod={curve='perfect'}"});
  study.problem.evidence = [tilt](std::vector<double>& u) { return 3 * std::exp(tilt * u[0]); };
  const auto check = [&](const Estimate& found, double exact, double under_squared_weights) {
    const double variance =
        std::exp(tilt * tilt) * std::lerp(exact * exact, std::pow(1 - exact, 2), under_squared_weights);
    const double error = std::sqrt(variance / 100'000);
    CHECK(std::abs(found.value - exact) < 4 * error);
    CHECK((found.high - found.low) / 2 == near(1.96 * error, 0.06));  // The width itself scatters by under 1.5%.
  };
  // Every part that has not failed by 7.9 is found then.
  const double found_below = (std::log(10 / 0.3) - 0.3 * 7.9) / 0.6;
  const risk::RiskMetrics metrics = study.simulate(plan_at({7.9}), 100'000);
  check(metrics.pof_without_inspection, normal_cdf(tilt - simple_crack_index),
        normal_cdf(2 * tilt - simple_crack_index));
  check(metrics.expected_repairs, normal_cdf(found_below - tilt), normal_cdf(found_below - 2 * tilt));
}

TEST_CASE("A simulation stops at the accuracy or where its budget has no more room", "[risk][simulation]") {
  const Sampled study(simple_crack, {"plan.repair=ideal"});
  Context context;
  risk::SimulationOptions options{.accuracy = {.error = 0.03}};
  const risk::Simulation accurate = risk::simulate(study.problem, {}, options, RandomStream(1), context);
  const double pof = normal_cdf(-simple_crack_index), needed = (1 - pof) / pof * std::pow(1.96 / 0.03, 2);
  CHECK(accurate.converged);
  CHECK(accurate.metrics.pof.relative_error() <= 0.03);
  CHECK(static_cast<double>(accurate.parts) < needed + 50'000);  // One round more at most.

  const std::size_t limit = study.problem.model->runs() + 60'000;
  options.room = [&] { return limit - study.problem.model->runs(); };
  const risk::Simulation cut = risk::simulate(study.problem, {}, options, RandomStream(1), context);
  CHECK_FALSE(cut.converged);
  CHECK(cut.parts == 60'000);
}

}  // namespace rbmo::test
