#include "rbmo/prognosis/metrics.hpp"

#include <cmath>
#include <vector>

#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("The prognosis metrics match a case worked by hand", "[prognose]") {
  // The true remaining lives are 80, 60, 40 and 20, so the errors are 4, -15, 2 and 1.
  const std::vector<prognosis::Forecast> forecasts = {
      {20, 76, 50, 99}, {40, 75, 65, 90}, {60, 38, 25, 45}, {80, 19, 15, 25}};
  const auto metrics = prognosis::prognosis_metrics(forecasts, 100, {.alpha = 0.1, .lambda = 0.4});
  CHECK(metrics.mape == near(10, 1e-12));
  CHECK(metrics.bias == near(-2, 1e-12));
  CHECK(metrics.mse == near(61.5, 1e-12));
  CHECK(*metrics.spread == near(std::sqrt(230.0 / 3), 1e-12));
  CHECK(metrics.horizon == 40);
  CHECK(metrics.horizon_of_bounds == 20);
  CHECK(metrics.lambda_time == 40);
  CHECK(!metrics.alpha_lambda);
  CHECK(metrics.relative_accuracy == near(0.75, 1e-12));
  CHECK(metrics.cumulative_relative_accuracy == near(0.9, 1e-12));
  CHECK(*metrics.convergence == near(std::hypot(30, 0.675 / 7), 1e-12));
  CHECK(metrics.held == 3);
  CHECK(prognosis::robustness({{50, 0, 40, 50}, {50, 0, 40, 60}, {50, 0, 40, 70}}, 100, 0.2) == near(1, 1e-12));
}
