#include "libcore/estimate.hpp"

#include <cmath>

#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("Coverage factors are those of the two-sided tables", "[estimate]") {
  CHECK(coverage_factor(0.95) == near(1.959964, 1e-6));
  CHECK(coverage_factor(0.90) == near(1.644854, 1e-6));
  CHECK(coverage_factor(0.95, 9) == near(2.262157, 1e-6));
}

TEST_CASE("Each end of a binomial interval leaves half of the remaining chance in its tail", "[estimate]") {
  const auto at_most = [](int hits, double p) {  // Of 20 trials.
    double sum = 0, term = std::pow(1 - p, 20);
    for (int k = 0; k <= hits; ++k) sum += term, term *= (20.0 - k) / (k + 1) * p / (1 - p);
    return sum;
  };
  const Estimate share = binomial_estimate(5, 20, 0.95);
  CHECK(share.value == 0.25);
  CHECK(at_most(5, share.high) == near(0.025, 1e-9));
  CHECK(1 - at_most(4, share.low) == near(0.025, 1e-9));
}

TEST_CASE("A positive estimate is symmetric in the logarithm, up to its ceiling", "[estimate]") {
  const Estimate free = positive_estimate(0.5, 0.25, 2);
  CHECK(free.low == near(0.5 * std::exp(-1), 1e-12));
  CHECK(free.high == near(0.5 * std::exp(1), 1e-12));
  CHECK(free.relative_error() == near(std::sinh(1), 1e-12));
  CHECK(positive_estimate(0.5, 0.25, 2, 1).high == 1);
  CHECK(positive_estimate(0, 0.25, 2).high == 0.5);
  CHECK(std::isinf(positive_estimate(0, 0.25, 2).relative_error()));
}

TEST_CASE("Independent errors add in quadrature", "[estimate]") {
  const Estimate wider = Estimate{2, 2 * std::exp(-0.05), 2 * std::exp(0.09)}.widened(0.12);
  CHECK(wider.value == 2);
  CHECK(wider.low == near(2 * std::exp(-0.13), 1e-12));
  CHECK(wider.high == near(2 * std::exp(0.15), 1e-12));
}
