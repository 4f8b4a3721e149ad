#include "sampling/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;
using Span = std::span<const double>;

TEST_CASE("The pilot finds one branch behind one plane", "[pilot]") {
  const std::size_t dimension = GENERATE(1, 6, 100);
  const double beta = GENERATE(1.0, 4.0, 9.3);
  CAPTURE(dimension, beta);
  const auto pilot = find_failure_regions({dimension, [=](Span u) { return beta + u[0]; }}, {}, RandomStream(1));
  REQUIRE(pilot.branches.size() == 1);
  CHECK(pilot.branches[0].direction[0] < (beta > 1 ? -0.97 : -0.7));
  CHECK(pilot.branches[0].distance == Approx(beta).margin(0.4));
  CHECK(-normal_quantile(pilot.pof) == Approx(beta).margin(0.3));
  CHECK(std::ranges::all_of(pilot.failures, [=](const Point& u) { return beta + u[0] <= 0; }));
}

TEST_CASE("The pilot finds and weighs a branch that g gives no warning of", "[pilot]") {
  const std::size_t dimension = GENERATE(2, 30);
  const int seed = GENERATE(1, 2, 3);
  CAPTURE(dimension, seed);
  const LimitState state{dimension, [](Span u) { return u[1] > 4 ? -1 : std::min(4.3 - u[0], 4.5 + u[0]); }};
  const auto pilot = find_failure_regions(state, {}, RandomStream(seed));
  REQUIRE(pilot.branches.size() >= 3);
  CHECK(pilot.branches[0].direction[1] > 0.85);
  const double pof = normal_cdf(-4) + normal_cdf(-4.3) + normal_cdf(-4.5);
  CHECK(pilot.branches[0].share == Approx(normal_cdf(-4) / pof).margin(0.25));
}

TEST_CASE("Without a limit state the pilot points downhill unless g is flat", "[pilot]") {
  const double level = GENERATE(-5.0, 5.0);
  const auto pilot = find_failure_regions({3, [=](Span u) { return level + std::atan(u[2]); }}, {}, RandomStream(1));
  REQUIRE(pilot.branches.size() == 1);
  CHECK(pilot.branches[0].direction[2] < -0.95);
  CHECK(pilot.pof == (level < 0 ? 1 : 0));
  CHECK(find_failure_regions({3, [=](Span) { return level; }}, {}, RandomStream(1)).branches.empty());
}
