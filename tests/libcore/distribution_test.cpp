#include <cmath>
#include <numbers>

#include "libcore/error.hpp"
#include "libcore/joint.hpp"
#include "libcore/parallel.hpp"
#include "libcore/random.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

namespace {

double tail(double u) { return std::erfc(u / std::numbers::sqrt2) / 2; }

Distribution lognormal(double log_sd) { return {"lognormal", {{"median", 1}, {"log_sd", log_sd}}}; }

}  // namespace

TEST_CASE("Distributions meet their closed forms in both tails out to 12 standard deviations", "[distribution]") {
  const Distribution weibull("weibull", {{"shape", 0.6}, {"scale", 2}}),
      gumbel("gumbel", {{"location", 3}, {"scale", 2}});
  const Distribution exponential("exponential", {{"mean", 2}}), gamma("gamma", {{"shape", 2}, {"scale", 3}});
  const Distribution beta("beta", {{"alpha", 3}, {"beta", 1}}), uniform("uniform", {{"low", 0}, {"high", 4}});
  for (const double u : {0.5, 3.0, 8.0, 12.0}) {
    const double p = tail(u);
    INFO(u);
    CHECK(normal_quantile(p) == near(-u, 1e-12));
    CHECK(lognormal(0.5).from_normal(u) == near(std::exp(0.5 * u), 1e-12));
    CHECK(weibull.from_normal(u) == near(2 * std::pow(-std::log(p), 1 / 0.6), 1e-10));
    CHECK(weibull.from_normal(-u) == near(2 * std::pow(-std::log1p(-p), 1 / 0.6), 1e-10));
    CHECK(exponential.from_normal(-u) == near(-2 * std::log1p(-p), 1e-10));
    CHECK(gumbel.from_normal(u) == near(3 - 2 * std::log(-std::log1p(-p)), 1e-10));
    CHECK(gumbel.from_normal(-u) == near(3 - 2 * std::log(-std::log(p)), 1e-10));
    CHECK(beta.from_normal(-u) == near(std::cbrt(p), 1e-10));
    CHECK(uniform.from_normal(-u) == near(4 * p, 1e-10));
    const double x = gamma.from_normal(u) / 3;
    CHECK((1 + x) * std::exp(-x) == near(p, 1e-9));
    for (const Distribution& each : {weibull, gumbel, exponential, gamma}) {
      CHECK(each.to_normal(each.from_normal(u)) == near(u, 1e-9));
      CHECK(each.to_normal(each.from_normal(-u)) == near(-u, 1e-9));
    }
  }
}

TEST_CASE("A distribution given by its moments has them", "[distribution]") {
  for (const char* family : {"normal", "lognormal", "weibull", "gumbel", "gamma", "beta"}) {
    const Distribution distribution(family, {{"mean", 0.4}, {"sd", 0.15}});
    double mean = 0, square = 0;
    for (double u = -9; u < 9; u += 0.05) {
      const double x = distribution.from_normal(u), weight = 0.05 * std::exp(normal_log_pdf(u));
      mean += weight * x;
      square += weight * x * x;
    }
    INFO(family);
    CHECK(mean == near(0.4, 1e-7));
    CHECK(std::sqrt(square - mean * mean) == near(0.15, 1e-6));
  }
}

TEST_CASE("Truncation works 40 standard deviations out and in a table", "[distribution]") {
  const Distribution far("normal", {{"mean", 0}, {"sd", 1}, {"low", 40}});
  CHECK(far.from_normal(0) - 40 == near(std::log(2) / 40, 2e-3));  // The tail is nearly exponential there.
  CHECK(far.from_normal(-12) >= 40);
  const Distribution forgetful("exponential", {{"mean", 1}, {"low", 500}});
  CHECK(forgetful.from_normal(12) == near(500 - std::log(tail(12)), 1e-10));
  const Distribution table("table", {{"high", 2}}, {{0, 1, 3}, {0, 0.5, 1}});
  CHECK(table.from_normal(0) == near(0.75, 1e-10));
}

TEST_CASE("A lognormal has its median whatever the ratio of its moments", "[distribution]") {
  // The median is mean^2 / sqrt(mean^2 + sd^2).
  CHECK(Distribution("lognormal", {{"mean", 1e100}, {"sd", 1e300}}).from_normal(0) == near(1e-100, 1e-10));
  const Distribution narrow("lognormal", {{"mean", 1}, {"sd", 1e-300}});
  CHECK(narrow.from_normal(3) == 1);
  CHECK(narrow.to_normal(1) == Approx(0).margin(1e-12));
}

TEST_CASE("A narrow gamma or beta distribution has the quantiles of its normal limit", "[distribution]") {
  const double shape = GENERATE(1e9, 1e10, 1e11, 1e15, 1e18), u = GENERATE(-6.0, 0.0, 3.0);
  const double beta_sd = std::sqrt(0.25 * 0.75 / (4 * shape + 1));
  const auto check = [&](const Distribution& narrow, double mean, double sd) {
    CAPTURE(shape, mean, sd);
    CHECK((narrow.from_normal(u) - mean) / sd == Approx(u).margin(1e-3));
    CHECK(narrow.to_normal(mean + u * sd) == Approx(u).margin(1e-3));
  };
  check({"gamma", {{"shape", shape}, {"scale", 2}}}, 2 * shape, 2 * std::sqrt(shape));
  check({"gamma", {{"mean", 2}, {"sd", 2 / std::sqrt(shape)}}}, 2, 2 / std::sqrt(shape));
  check({"beta", {{"alpha", shape}, {"beta", 3 * shape}, {"from", 1}, {"to", 5}}}, 2, 4 * beta_sd);
  check({"beta", {{"mean", 0.25}, {"sd", beta_sd}}}, 0.25, beta_sd);
}

TEST_CASE("Impossible keys and mixed spellings are refused", "[distribution]") {
  CHECK_THROWS_AS(Distribution("normal", {{"mean", 0}, {"sd", -1}}), KeyError);
  CHECK_THROWS_AS(Distribution("lognormal", {{"mean", 1}, {"log_sd", 1}}), KeyError);
  CHECK_THROWS_AS(Distribution("exponential", {{"mean", 1}, {"high", -1}}), KeyError);
  CHECK_THROWS_WITH(Distribution("beta", {{"alpha", 1e6}, {"beta", 1e170}}), says("past the limits"));
  CHECK_THROWS_WITH(Distribution("uniform", {{"low", -1e308}, {"high", 1e308}}), says("too far"));
  CHECK_THROWS_WITH(Distribution("wiebull", {}), says("weibull"));
}

TEST_CASE("Nataf's model meets the closed form for lognormal variables", "[joint]") {
  const Joint joint({{"a", lognormal(0.5)}, {"fixed", Distribution(2)}, {"b", lognormal(0.8)}}, {{0, 2, 0.6}});
  CHECK(joint.score_correlation(0, 2) ==
        near(std::log1p(0.6 * std::sqrt(std::expm1(0.25) * std::expm1(0.64))) / 0.4, 1e-6));
  const std::vector<double> back = joint.normals(joint.values(std::vector{1.5, -2.0}));
  CHECK(back[0] == near(1.5, 1e-10));
  CHECK(back[1] == near(-2, 1e-10));

  // A redraw keeps b, and centres a on its mean given b.
  const std::vector<double> scores = Redraw(joint, {2}).scores(std::vector{9.0, 0.0, 2.0}, std::vector{0.0});
  CHECK(scores[2] == near(2, 1e-12));
  CHECK(scores[0] == near(2 * joint.score_correlation(0, 2), 1e-10));
}

TEST_CASE("Nataf's model meets the closed form for uniform variables", "[joint]") {
  const Distribution uniform("uniform", {{"low", 2}, {"high", 5}});
  for (const double rho : {-0.999, 0.3}) {
    const Joint joint({{"a", uniform}, {"b", uniform}}, {{0, 1, rho}});
    CHECK(joint.score_correlation(0, 1) == near(2 * std::sin(std::numbers::pi * rho / 6), 1e-8));
  }
}

TEST_CASE("Correlations that cannot be are refused", "[joint]") {
  const std::vector<Input> three = {{"a", lognormal(0.1)}, {"b", lognormal(0.1)}, {"c", lognormal(0.1)}};
  CHECK_THROWS_WITH(Joint(three, {{0, 1, 0.9}, {0, 2, 0.9}, {1, 2, -0.9}}), says("positive definite"));
  CHECK_THROWS_AS(Joint({{"a", lognormal(1)}, {"b", lognormal(1)}}, {{0, 1, -0.9}}), KeyError);  // The least is -1/e.
}

TEST_CASE("Sibling random streams are standard normal and uncorrelated", "[random]") {
  constexpr int count = 100'000;
  const RandomStream root(7);
  double sum = 0, squares = 0, products = 0, previous = 0;
  for (int i = 0; i < count; ++i) {
    const double value = root.child(static_cast<std::uint64_t>(i)).normal();
    sum += value;
    squares += value * value - 1;
    products += value * previous;
    previous = value;
  }
  CHECK(std::abs(sum) < 4 * std::sqrt(count));
  CHECK(std::abs(squares) < 4 * std::sqrt(2.0 * count));
  CHECK(std::abs(products) < 4 * std::sqrt(count));
  RandomStream used(7);
  used.normal();
  CHECK(used.child("a").uniform() == root.child("a").uniform());
}

TEST_CASE("A parallel loop passes on the fault of its lowest index", "[parallel]") {
  with_threads(4, [] {
    const auto faulty = [](std::size_t i) {
      if (i % 100 == 37) throw ModelError(std::to_string(i));
    };
    for (int trial = 0; trial < 20; ++trial) CHECK_THROWS_WITH(parallel_for(5000, faulty), "37");
  });
}

TEST_CASE("Frechet's distribution, a shift and a coefficient of variation meet their closed forms", "[distribution]") {
  const Distribution frechet("frechet", {{"shape", 3}, {"scale", 2}, {"shift", 5}});
  for (const double u : {0.5, 3.0, 8.0}) {
    CHECK(frechet.from_normal(u) == near(5 + 2 * std::pow(-std::log1p(-tail(u)), -1.0 / 3), 1e-10));
    CHECK(frechet.from_normal(-u) == near(5 + 2 * std::pow(-std::log(tail(u)), -1.0 / 3), 1e-10));
    CHECK(frechet.to_normal(frechet.from_normal(u)) == near(u, 1e-9));
  }
  CHECK(std::exp(frechet.log_pdf(7)) == near(1.5 / std::numbers::e, 1e-12));
  CHECK(frechet.mean() == near(5 + 2 * std::tgamma(2.0 / 3), 1e-8));
  CHECK(std::isinf(Distribution("frechet", {{"shape", 2}, {"scale", 1}}).sd()));

  for (const char* family : {"normal", "lognormal", "weibull", "gumbel", "gamma", "beta", "frechet"}) {
    const Distribution distribution(family, {{"mean", 0.4}, {"cov", 0.25}, {"shift", -3}});
    INFO(family);
    CHECK(distribution.mean() == near(-2.6, 1e-7));
    CHECK(distribution.sd() == near(0.1, 1e-6));
  }
  CHECK(Distribution("normal", {{"mean", -4}, {"cov", 0.25}}).from_normal(1) == -3);
  CHECK(Distribution("lognormal", {{"median", 2}, {"cov", 1}}).from_normal(1) ==
        near(2 * std::exp(std::sqrt(std::log(2))), 1e-12));
  CHECK(Distribution("uniform", {{"low", 0}, {"high", 2}, {"shift", 5}}).from_normal(0) == near(6, 1e-12));
  CHECK(Distribution("exponential", {{"mean", 1}, {"shift", 5}, {"low", 7}}).from_normal(0) ==
        near(7 + std::log(2), 1e-10));
  CHECK_THROWS_WITH(Distribution("normal", {{"mean", 0}, {"cov", 0.1}}), says("give 'sd'"));
  CHECK_THROWS_WITH(Distribution("normal", {{"mean", 1}, {"sd", 1}, {"cov", 0.1}}), says("two spellings"));
}

TEST_CASE("A mixture has the weighted probabilities and moments of its parts", "[distribution]") {
  RandomStream random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const double weight = std::pow(10, -9 * random.uniform()) / 2, far = 12 * random.normal(),
                 sd = std::exp(random.normal());
    const Distribution mixture({{1 - weight, Distribution("normal", {{"mean", 0}, {"sd", 1}})},
                                {weight, Distribution("normal", {{"mean", far}, {"sd", sd}})}},
                               {{"shift", 1}});
    CAPTURE(weight, far, sd);
    for (const double u : {0.3, 2.0, 5.0, 9.0}) {
      const double high = mixture.from_normal(u) - 1, low = mixture.from_normal(-u) - 1;
      CHECK((1 - weight) * tail(high) + weight * tail((high - far) / sd) == near(tail(u), 1e-8));
      CHECK((1 - weight) * tail(-low) + weight * tail((far - low) / sd) == near(tail(u), 1e-8));
    }
    CHECK(mixture.mean() == Approx(1 + weight * far).margin(1e-9));
    CHECK(mixture.sd() == near(std::sqrt(1 - weight + weight * (sd * sd + far * far * (1 - weight))), 1e-8));
  }
  CHECK_THROWS_WITH(Distribution({{0.9, lognormal(1)}, {0.01, lognormal(2)}}, {}), says("sum to 0.91"));
}

TEST_CASE("A mixture can be correlated", "[distribution]") {
  const Distribution mixture({{0.7, lognormal(0.1)}, {0.3, Distribution("normal", {{"mean", 5}, {"sd", 0.2}})}}, {});
  const Joint joint({{"a", mixture}, {"b", Distribution("normal", {{"mean", 0}, {"sd", 1}})}}, {{0, 1, 0.6}});
  RandomStream random(4);
  constexpr int count = 40'000;
  double product = 0;
  for (int i = 0; i < count; ++i) {
    const std::vector<double> x = joint.values(random.normals(2));
    product += x[0] * x[1] / count;
  }
  const double sd = mixture.sd(), error = std::hypot(sd, mixture.mean()) * 1.3 / std::sqrt(count);
  CHECK(product == Approx(0.6 * sd).margin(4 * error));
}
