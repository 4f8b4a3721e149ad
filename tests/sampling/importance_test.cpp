#include <cmath>

#include "libcore/normal.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/asis.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

namespace {

struct Mean {
  double value, error;
};

Mean importance_mean(const Proposal& proposal, std::size_t count, const std::function<double(const Point&)>& f) {
  double sum = 0, squares = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Point u = proposal.draw(i, count, RandomStream(99).child(i));
    const double term = f(u) / proposal.density_ratio(u);
    sum += term / count;
    squares += term * term / count;
  }
  return {sum, std::sqrt((squares - sum * sum) / count)};
}

AsisResult asis_on_plane(double beta, const Point& direction, double error, std::uint64_t seed,
                         std::size_t most = 1 << 20) {
  const auto failure = [&](const std::vector<Point>& points) {
    std::vector<double> failed;
    for (const Point& u : points) failed.push_back(u[0] >= beta ? 1 : 0);
    return failed;
  };
  const Proposal design(2, {{1, stratify(direction, beta)}});
  const auto by_neyman = [&] {
    return allocated(design, failure, {.most_samples = 4096}, 0.6, RandomStream(seed).child("pilot"));
  };
  return asis({.design = design}, failure,
              {.accuracy = {.error = error}, .most_samples = most, .later_design = by_neyman}, RandomStream(seed));
}

}  // namespace

TEST_CASE("A proposal's weights undo its mixture exactly", "[importance]") {
  const Gaussian tilted{.mean = {1, -2, 0}, .scale = 1.3, .axes = {{0.6, 0.8, 0}}, .sds = {0.4}};
  const Proposal small(3, {{2, stratify({0, 0.6, 0.8}, 3)}, {1, tilted}});
  const Proposal proposal =
      GENERATE(false, true) ? small : small.embedded({{0, 0, 1, 0}, {0, 1, 0, 0}, {1, 0, 0, 0}}, 4);
  const Mean mean = importance_mean(proposal, 40000, [](const Point& u) { return std::exp(u[1] / 2) * u[0] * u[0]; });
  CHECK(std::abs(mean.value - std::exp(0.125)) < 4 * mean.error);
  CHECK(mean.error < 0.03);
}

TEST_CASE("ASIS reaches its accuracy at 1e-19 and with a direction that is 30 degrees off", "[importance]") {
  const auto [beta, direction] =
      GENERATE(table<double, Point>({{9.0, {0.995, std::sqrt(1 - 0.995 * 0.995)}}, {2.5, {std::sqrt(0.75), 0.5}}}));
  const AsisResult result = asis_on_plane(beta, direction, 0.03, 1);
  CHECK(result.converged);
  CHECK(result.pof.relative_error() <= 0.03);
  CHECK(result.pof.value == near(normal_cdf(-beta), 0.06));  // Four standard errors.
}

TEST_CASE("ASIS has no bias and its intervals hold, even with a direction that is 30 degrees off", "[importance]") {
  const auto [beta, direction] = GENERATE(table<double, Point>({{3.0, {0.96, 0.28}}, {2.5, {std::sqrt(0.75), 0.5}}}));
  int held = 0;
  double errors = 0, squares = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    const Estimate pof = asis_on_plane(beta, direction, 0.06, seed).pof;
    REQUIRE(pof.relative_error() <= 0.06);
    held += pof.low <= normal_cdf(-beta) && normal_cdf(-beta) <= pof.high;
    // The count is fixed here, since stopping once an interval is narrow has a slight bias of its own.
    const double error = asis_on_plane(beta, direction, 1e-4, seed, 8192).pof.value / normal_cdf(-beta) - 1;
    errors += error;
    squares += error * error;
  }
  CHECK(held >= 87);  // A true 95% falls short of this once in 2,000 trials.
  CHECK(std::abs(errors) < 4 * std::sqrt(squares));
}

TEST_CASE("A fitted proposal covers two far modes among many variables", "[importance]") {
  const std::size_t dimension = GENERATE(2, 30);
  const auto f = [](const Point& u) { return u[0] > 5 || u[1] > 5.3 ? 1.0 : 0.0; };
  Point first(dimension), second(dimension);
  first[0] = second[1] = 0.8;  // Both starting directions are 37 degrees off.
  first[1] = second[0] = -0.6;
  const Proposal start(dimension, {{1, stratify(first, 5)}, {1, stratify(second, 5)}});
  const Integrands integrands{
      {0}, {1}, [&](const Point& u, RandomStream, std::span<double> values) { values[0] = f(u); }};
  const FittedProposal fitted = fit_proposal(integrands, start, {}, RandomStream(4));
  const Mean mean = importance_mean(fitted.proposal, 20000, f);
  CHECK(fitted.converged);
  CHECK(std::abs(mean.value - normal_cdf(-5) - normal_cdf(-5.3)) < 4 * mean.error);
  CHECK(mean.error < 0.03 * mean.value);
}
