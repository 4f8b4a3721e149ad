#include "sampling/normal_mixture.hpp"

#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

namespace {

/// One of its components is narrow along a diagonal.
Proposal two_normals() {
  const double root = std::sqrt(0.5);
  return {2, {{0.4, Gaussian{{0, 0}, 1.2}}, {0.6, Gaussian{{2.5, 1}, 1, {{root, root}}, {0.3}}}}};
}

}  // namespace

TEST_CASE("The marginal of a mixture of normals is its integral over the other axis", "[mixture]") {
  const Proposal whole = two_normals(), first = marginal(whole, std::vector<std::size_t>{0});
  for (const double u : {-1.0, 1.5, 3.0}) {
    double integral = 0;
    for (int i = -200; i <= 200; ++i)
      integral += 0.05 * std::exp(normal_log_pdf(0.05 * i)) * whole.density_ratio(Point{u, 0.05 * i});
    CHECK(first.density_ratio(Point{u}) == near(integral, 1e-6));
  }
}

TEST_CASE("Stratified draws follow their mixture, with far less scatter along the direction", "[mixture]") {
  const StratifiedMixture mixture(two_normals(), {1, 0});
  constexpr std::size_t count = 20'000;
  double along = 0, across = 0, weights = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Point u = mixture.draw(i, count, RandomStream(3).child(i));
    along += u[0] / count;
    across += u[0] * u[1] / count;
    weights += 1 / mixture.proposal().density_ratio(u) / count;
  }
  CHECK(along == near(1.5, 1e-4));  // Independent draws would have a standard error of 0.7%.
  // Four standard errors of independent draws.
  CHECK(across == near(0.6 * (2.5 + (0.09 - 1) / 2), 0.04));
  CHECK(weights == near(1, 0.04));
}
