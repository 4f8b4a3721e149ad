// The weights and the widths of the intervals, each against an answer that is worked out in another way. An interval
// that is too wide fails these tests as one that is too narrow does.

#include <cmath>
#include <vector>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/asis.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/subset.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

namespace {

const LimitState plane_at_three{2, [](std::span<const double> u) { return 3 - u[0]; }};

// An interval is symmetric in the logarithm, so this is its relative standard error times its coverage factor.
double log_half_width(const Estimate& estimate) { return std::log(estimate.high / estimate.low) / 2; }

std::vector<double> beyond_three(const std::vector<Point>& points) {
  std::vector<double> failed;
  for (const Point& u : points) failed.push_back(u[0] >= 3 ? 1 : 0);
  return failed;
}

}  // namespace

TEST_CASE("The interval of ASIS is Student's, from the means of its batches", "[intervals]") {
  // Two plain samples in each batch. Both fail in a quarter of the batches, and neither in the rest.
  AsisResult given{.design = Proposal::normal(1)};
  for (std::size_t i = 0; i < 2 * batch_count; ++i) {
    given.points.push_back({0});
    given.failures.push_back(i % 4 == 0 ? 1 : 0);
  }
  const Estimate pof = asis(given, beyond_three, {.most_samples = 2 * batch_count}, RandomStream(1)).pof;
  constexpr double student_63 = 1.998341;
  CHECK(pof.value == near(0.25, 1e-12));
  CHECK(log_half_width(pof) == near(student_63 * std::sqrt(0.25 * 0.75 / 63) / 0.25, 1e-6));
}

TEST_CASE("The pooled design of ASIS is the distribution of the points of all its rounds", "[intervals]") {
  AsisResult result{.design = Proposal(2, {{1, stratify({0.96, 0.28}, 3)}})};
  const std::vector<std::size_t> totals{2048, 4096, 5120};
  for (const std::size_t total : totals) {
    const auto other_shares = [&] {
      return Proposal(2, {{1, stratify({0.96, 0.28}, static_cast<double>(total) / 2000)}});
    };
    result = asis(result, beyond_three, {.least_samples = total, .most_samples = total, .later_design = other_shares},
                  RandomStream(1));
  }
  const auto& strata = std::get<Strata>(result.design.components().at(0).shape);
  std::vector<double> counts(strata.shares.size());
  for (const Point& u : result.points) ++counts[strata.stratum_of(u)];
  // A round fills each stratum to within two points of its share.
  for (std::size_t h = 0; h < counts.size(); ++h) {
    CHECK(counts[h] == Approx(5120 * strata.shares[h]).margin(2.0 * static_cast<double>(totals.size())));
  }
}

TEST_CASE("Importance sampling gives the mean and the standard error of its weights", "[intervals]") {
  constexpr std::size_t count = 100;
  std::vector<double> weights;  // Of a unit normal at the design point, in closed form.
  const LimitState recorded{2, [&](std::span<const double> u) {
                              weights.push_back(u[0] >= 3 ? std::exp(4.5 - 3 * u[0]) : 0);
                              return plane_at_three.g(u);
                            }};
  const RandomStream random(GENERATE(1, 2, 3));
  Estimate pof;
  with_threads(1, [&] {
    const Proposal proposal(2, {{1, Gaussian{.mean = {3, 0}}}});
    pof = importance_sampling(recorded, proposal, {.max_model_runs = count}, random).pof;
  });
  REQUIRE(weights.size() == count);
  double sum = 0, squares = 0, variance = 0;
  for (const double weight : weights) sum += weight, squares += weight * weight;
  for (const double weight : weights) variance += std::pow(weight - sum / count, 2) / (count - 1);
  const double factor = coverage_factor(0.95, sum * sum / squares - 1);
  CHECK(pof.value == near(sum / count, 1e-9));
  CHECK(log_half_width(pof) == near(factor * std::sqrt(variance / count) / pof.value, 1e-9));
}

TEST_CASE("Subset simulation has no bias, and its standard error is its scatter over seeds", "[intervals]") {
  constexpr int seeds = 200;
  constexpr double student_29 = 2.045230;
  const double truth = normal_cdf(-3);
  double bias = 0, actual = 0, claimed = 0;  // Relative to the truth. The last two are variances.
  for (int seed = 0; seed < seeds; ++seed) {
    // So large an error is met by the least count of passes, which is 30.
    const SubsetOptions options{.accuracy = {.error = 10}, .samples_per_level = 200};
    const Reliability found = subset_simulation(plane_at_three, options, RandomStream(seed));
    REQUIRE(found.history.size() == 30);
    const double ratio = found.pof.value / truth;
    bias += (ratio - 1) / seeds;
    actual += std::pow(ratio - 1, 2) / seeds;
    claimed += std::pow(ratio * log_half_width(found.pof) / student_29, 2) / seeds;
  }
  // Four standard errors each.
  CHECK(std::abs(bias) < 4 * std::sqrt(actual / seeds));
  CHECK(std::sqrt(actual / claimed) == near(1, 4 / std::sqrt(2.0 * seeds)));
}

TEST_CASE("The pooled rounds of a proposal's fit estimate the integrand's mean", "[intervals]") {
  const Integrands failure{
      {0}, {1}, [](const Point& u, RandomStream, std::span<double> values) { values[0] = u[0] >= 3 ? 1 : 0; }};
  const Proposal start(2, {{1, Gaussian{.mean = {3, 0}}}});
  const FittedProposal fitted = fit_proposal(failure, start, {}, RandomStream(1));
  REQUIRE(fitted.evaluations > 4096);
  // The first 4,096 points alone have a standard error of 2.9%.
  CHECK(fitted.means.at(0) == near(normal_cdf(-3), 4 * 0.029));
}
