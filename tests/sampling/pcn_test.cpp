#include "sampling/pcn.hpp"

#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/conditional_sampler.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

// Each test starts independent chains in the target distribution, and so has independent points at the end. Tolerances
// are four standard errors.

TEST_CASE("A pCN move keeps the standard normal, with the stated correlation along and across its axis", "[pcn]") {
  constexpr std::size_t count = 20000;
  const PcnStep step{.length = 0.8, .axis = {0.6, 0.8}, .along_axis = 0.28};
  const auto [direction, correlation] = GENERATE(table<Point, double>({{{0.6, 0.8}, 0.96}, {{-0.8, 0.6}, 0.6}}));
  RandomStream random(1);
  double square = 0, lagged = 0;
  for (std::size_t i = 0; i < count; ++i) {
    PcnChain chain(random.normals(2));
    const double before = dot(chain.point(), direction);
    chain.move(step, random, [](const Point&) { return true; });
    const double after = dot(chain.point(), direction);
    square += after * after / count;
    lagged += before * after / count;
  }
  CHECK(square == Approx(1).margin(4 * std::sqrt(2.0 / count)));
  CHECK(lagged == Approx(correlation).margin(4 * std::sqrt((1 + correlation * correlation) / count)));
}

TEST_CASE("A pCN chain with the Metropolis rule keeps a posterior", "[pcn]") {
  // One observation of 2 with unit noise makes the posterior normal, with a mean of 1 and a variance of a half.
  constexpr std::size_t count = 5000;
  const auto log_likelihood = [](const Point& u) { return -std::pow(u[0] - 2, 2) / 2; };
  RandomStream random(2);
  double mean = 0, variance = 0, moves = 0;
  for (std::size_t i = 0; i < count; ++i) {
    PcnChain chain({1 + std::sqrt(0.5) * random.normal()});
    for (int step = 0; step < 10; ++step) {
      moves += chain.move({.length = 0.7}, random, [&](const Point& u) {
        return metropolis_accepts(log_likelihood(u) - log_likelihood(chain.point()), random);
      });
    }
    mean += chain.point()[0] / count;
    variance += std::pow(chain.point()[0] - 1, 2) / count;
  }
  CHECK(moves > 4 * count);  // A chain that never moved would keep any distribution.
  CHECK(mean == Approx(1).margin(4 * std::sqrt(0.5 / count)));
  CHECK(variance == near(0.5, 4 * std::sqrt(2.0 / count)));
  CHECK_FALSE(metropolis_accepts(std::nan(""), random));
}

TEST_CASE("Conditional sampling keeps the normal tail beyond a plane", "[pcn]") {
  constexpr std::size_t chains = 4000, length = ConditionalSampler::chain_length;
  const LimitState plane{2, [](std::span<const double> u) { return 3 - u[0]; }};
  RandomStream random(3);
  EvaluatedPoints seeds;
  for (std::size_t i = 0; i < chains; ++i) {
    const Point u{-normal_quantile(random.uniform() * normal_cdf(-3)), random.normal()};
    seeds.add(u, plane.g(u));
  }
  const EvaluatedPoints states = ConditionalSampler(plane).sample(seeds, 0, chains * length, {3, 0}, random.child(0));
  double depth = 0, across = 0, moved_chains = 0;
  for (std::size_t last = length - 1; last < states.size(); last += length) {
    REQUIRE(states.values[last] == plane.g(states.points[last]));
    depth += states.points[last][0] / chains;
    across += std::pow(states.points[last][1], 2) / chains;
    moved_chains += states.points[last] != states.points[last + 1 - length];
  }
  const double mean = std::exp(normal_log_pdf(3)) / normal_cdf(-3), variance = 1 + 3 * mean - mean * mean;
  CHECK(moved_chains > 0.8 * chains);
  CHECK(depth == Approx(mean).margin(4 * std::sqrt(variance / chains)));
  CHECK(across == Approx(1).margin(4 * std::sqrt(2.0 / chains)));
}

TEST_CASE("Tuning lengthens a step that is accepted too often, within its bounds", "[pcn]") {
  const StepTuning tuning{.target_acceptance = 0.3, .gain = 2, .least_length = 0.1};
  CHECK(tuned_length(0.5, 0.4, tuning) == near(0.5 * std::exp(0.2), 1e-12));
  CHECK(tuned_length(0.9, 1, tuning) == 1);
  CHECK(tuned_length(0.11, 0, tuning) == 0.1);
}
