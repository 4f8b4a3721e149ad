// Each way in which evidence reaches a risk, against quadrature over the one parameter.
#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "libcore/normal.hpp"
#include "libcore/roots.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {
namespace {

// Given mu, ln size at t is normal with the mean ln mu + 0.2 t, as the rate is 0.2 + 0.01 x. A part fails at a size
// of 30.
const std::string fleet = R"toml(
parameters.mu = { distribution = "normal", mean = 0.3, sd = 0.08, low = 0.02 }
variables.a0 = { distribution = "lognormal", median = "mu", log_sd = 0.2 }
variables.x = { distribution = "normal", mean = 0, sd = 1 }
service.life = 14
methods.eddy.pod = { curve = "lognormal", median = 1.5, log_sd = 0.5 }
plan.repair = "ideal"
[model]
kind = "formula"
life = "ln(30 / a0) / max(0.2 + 0.01 * x, 1e-9)"
size = "a0 * exp((0.2 + 0.01 * x) * t)"
)toml";

double mean_log_size(double mu, double time) { return std::log(mu) + 0.2 * time; }
double covariance(double time, double other) { return 0.04 + 1e-4 * time * other; }
double normal_pdf(double u) { return std::exp(normal_log_pdf(u)); }

/// The integral of f(mu) against the prior, without its constant.
double over_prior(const std::function<double(double)>& f) {
  double sum = 0;
  for (int i = 0; i < 1400; ++i) {
    const double mu = 0.02 + (i + 0.5) * 1e-3;
    sum += normal_pdf((mu - 0.3) / 0.08) * f(mu);
  }
  return sum;
}

/// Given mu: the mean of factor(ln size at `time`), over all parts or over those that fail.
double over_parts(double mu, double time, bool only_failures, const std::function<double(double)>& factor) {
  const double sd = std::sqrt(covariance(time, time)), slope = covariance(time, 14) / sd;
  const double rest = std::sqrt(covariance(14, 14) - slope * slope);
  double sum = 0;
  for (int i = -900; i <= 1100; ++i) {
    const double z = i / 100.0;
    const double fails = only_failures ? normal_cdf((mean_log_size(mu, 14) + slope * z - std::log(30)) / rest) : 1;
    sum += normal_pdf(z) / 100 * fails * factor(mean_log_size(mu, time) + sd * z);
  }
  return sum;
}

double missed(double log_size) { return normal_cdf((std::log(1.5) - log_size) / 0.5); }

struct Route {
  std::string name, evidence;
  std::function<double(double)> of_parameter = [](double) { return 1.0; };  // The likelihood of mu,
  std::function<double(double)> of_size = [](double) { return 1.0; };       // and of the part's ln size at time 5.

  /// With no inspection, or with one at time 5.
  [[nodiscard]] double risk(bool is_inspected) const {
    const auto passes = [&](double log_size) { return of_size(log_size) * (is_inspected ? missed(log_size) : 1); };
    return over_prior([&](double mu) { return of_parameter(mu) * over_parts(mu, 5, true, passes); }) /
           over_prior([&](double mu) { return of_parameter(mu) * over_parts(mu, 5, false, of_size); });
  }
};

Route findings(int clear, const std::vector<double>& sizes) {
  std::string found;
  for (const double size : sizes) found += fmt::format("{},", size);
  return {fmt::format("{} clear parts", clear),
          fmt::format("findings=[{{time=5, clear={}, found=[{}]}}]", clear, found), [=](double mu) {
            const double mean = mean_log_size(mu, 5), variance = covariance(5, 5);
            double likelihood = std::pow(normal_cdf((std::log(1.5) - mean) / std::sqrt(variance + 0.25)), clear);
            for (const double size : sizes) likelihood *= normal_pdf((std::log(size) - mean) / std::sqrt(variance));
            return likelihood;
          }};
}

Route observation(double value, double sd) {
  return {.name = fmt::format("a size with an sd of {}", sd),
          .evidence = fmt::format("observations=[{{time=5, value={}, sd={}}}]", value, sd),
          .of_size = [=](double log_size) { return normal_pdf((std::exp(log_size) - value) / sd); }};
}

Route constraint(double mean_square) {
  const auto excess = [=](double beta) {
    return over_prior([=](double mu) { return (mu * mu - mean_square) * std::exp(beta * mu * mu); });
  };
  return {fmt::format("a mean square of {}", mean_square),
          fmt::format("constraints=[{{of='mu^2', mean={}}}]", mean_square),
          [beta = find_root(excess, -500, 50)](double mu) { return std::exp(beta * mu * mu); }};
}

Run run_study(Words words, const Words& overrides) {
  const Scratch folder;
  words.insert(words.begin() + 1, folder.write("study.toml", fleet));
  for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
  return run_json(words);
}

void check_coverage(const Route& route) {
  for (const bool is_inspected : {false, true}) {
    const double truth = route.risk(is_inspected);
    int held = 0;
    double mean = 0;
    constexpr int seeds = 10;
    for (int seed = 1; seed <= seeds; ++seed) {
      const Run run = run_study(is_inspected ? Words{"evaluate", "--at", "5"} : Words{"update"},
                                {route.evidence, fmt::format("seed={}", seed)});
      CAPTURE(route.name, is_inspected, seed, run.err);
      REQUIRE(run.status == 0);
      const Estimate pof = run.estimate("pof");
      CHECK(pof.relative_error() <= 0.05);
      held += pof.low <= truth && truth <= pof.high ? 1 : 0;
      mean += pof.value / seeds;
    }
    CAPTURE(route.name, is_inspected, truth);
    CHECK(held >= 7);                                          // Fewer has a chance of 0.1%.
    CHECK(mean == near(truth, 4 * 0.025 / std::sqrt(seeds)));  // Four standard errors.
  }
}

}  // namespace

TEST_CASE("Intervals hold the risk after mild findings", "[coverage]") { check_coverage(findings(8, {})); }
TEST_CASE("Intervals hold the risk after strong findings", "[coverage]") {
  check_coverage(findings(40, {1.2, 1.4, 1.1, 1.6, 1.3, 1.0}));
}
TEST_CASE("Intervals hold the risk after a mild observation", "[coverage]") { check_coverage(observation(1.0, 1.0)); }
TEST_CASE("Intervals hold the risk after a strong observation", "[coverage]") { check_coverage(observation(2.2, 0.2)); }
TEST_CASE("Intervals hold the risk under a mild constraint", "[coverage]") { check_coverage(constraint(0.11)); }
TEST_CASE("Intervals hold the risk under a strong constraint", "[coverage]") { check_coverage(constraint(0.05)); }

TEST_CASE("Intervals hold a risk that lies far out in the posterior of the mean flaw", "[coverage]") {
  // For exponential flaws and an exponential POD, the chance to have a flaw in a range and be missed is closed.
  const auto critical = [](double time) { return 30 * std::exp(-0.2 * time); };
  const auto missed_between = [](double mu, double time, double least, double most) {
    const double rate = 1 / mu + std::exp(0.2 * time) / 2;
    return (std::exp(-rate * least) - std::exp(-rate * most)) / (rate * mu);
  };
  const auto likelihood = [&](double mu) { return std::pow(missed_between(mu, 5, 0, critical(5)), 150); };
  const bool is_inspected = GENERATE(false, true);
  const auto risk = [&](double mu) {
    if (!is_inspected) return std::exp(-critical(14) / mu);
    return missed_between(mu, 8, critical(14), critical(8)) + std::exp(-critical(8) / mu);
  };
  const double truth = over_prior([&](double mu) { return likelihood(mu) * risk(mu); }) / over_prior(likelihood);
  int held = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    const Run run = run_study(is_inspected ? Words{"evaluate", "--at", "8"} : Words{"update"},
                              {"variables={a0={distribution='exponential', mean='mu'}}",
                               "model={kind='formula', life='ln(30 / a0) / 0.2', size='a0 * exp(0.2 * t)'}",
                               "methods.eddy.pod={curve='exponential', mean=2}", "findings=[{time=5, clear=150}]",
                               fmt::format("seed={}", seed)});
    const Estimate pof = run.estimate("pof");
    CAPTURE(is_inspected, seed, truth, run.err);
    CHECK(run.status == 0);
    CHECK(pof.relative_error() <= 0.05);
    held += pof.low <= truth && truth <= pof.high ? 1 : 0;
  }
  CHECK(held >= 7);  // Fewer has a chance of 0.1%.
}

TEST_CASE("Kriging makes up no second mode beyond the steep side of a likelihood", "[coverage]") {
  // Two small finds rule out tiny flaws, so the likelihood drops steeply just below the posterior of their mean.
  const double growth = std::exp(0.2 * 5);
  double total = 0, risk = 0;
  for (int i = 0; i < 4000; ++i) {
    const double mu = 0.01 + 1e-4 * (i + 0.5), clear = 1 / (1 + mu * growth / 2);
    const double finds = std::exp(-(0.9 + 1.4) / growth / mu) / (mu * mu);
    const double weight = std::exp(-std::pow((mu - 0.2) / 0.05, 2) / 2) * std::pow(clear, 200) * finds;
    total += weight;
    risk += weight * std::exp(-30 * std::exp(-0.2 * 15) / mu);
  }
  const int seed = GENERATE(108, 115);  // With these the kriging overshoots, by 6 to 8% of the posterior.
  const Run run =
      run_study({"update"}, {"parameters={mu={distribution='normal', mean=0.2, sd=0.05, low=0.01}}",
                             "variables={a0={distribution='exponential', mean='mu'}}",
                             "model={kind='formula', life='ln(30 / a0) / 0.2', size='a0 * exp(0.2 * t)'}",
                             "service.life=15", "methods.eddy.pod={curve='exponential', mean=2}",
                             "findings=[{time=5, clear=200, found=[0.9, 1.4]}]", fmt::format("seed={}", seed)});
  CAPTURE(seed, run.err);
  CHECK(run.estimate("pof").relative_error() <= 0.05);
  CHECK(run.number("pof.value") == near(risk / total, 2 * run.estimate("pof").relative_error()));
}

TEST_CASE("Under a budget the interval holds the risk after findings, however few runs are left", "[coverage]") {
  const Route route = findings(40, {});
  const double truth = route.risk(false);
  const Run ample = run_study({"evaluate", "--at", "none"}, {route.evidence, "accuracy.max_model_runs=190000"});
  CHECK(ample.estimate("pof").relative_error() < 0.1);
  CHECK(ample.number("pof.value") == near(truth, 2 * ample.estimate("pof").relative_error()));
  // With a few runs beyond those of the first fit, there are none to check it.
  const double first_fit =
      run_study({"update", "--method", "laplace"}, {route.evidence, "accuracy.max_model_runs=30000"})
          .number("model_runs");
  for (const double budget : {30000.0, first_fit + 600}) {
    const Run tight =
        run_study({"evaluate", "--at", "none"}, {route.evidence, fmt::format("accuracy.max_model_runs={}", budget)});
    CAPTURE(budget, tight.err);
    const Estimate pof = tight.estimate("pof");
    CHECK(tight.number("model_runs") <= budget);
    CHECK(std::abs(std::log(pof.value / truth)) < std::log(pof.high / pof.low));  // Four standard errors.
    CHECK(pof.high / pof.low < (budget == 30000 ? 1.2 : 20));  // The guess at an unchecked error is wide.
  }
}

TEST_CASE("Laplace's risk is checked by importance sampling, or said to be unchecked", "[coverage]") {
  const Route route = observation(1.0, 1.0);
  for (const std::string budget : {"", "accuracy.max_model_runs=20000"}) {
    const Run run = run_study({"update", "--method", "laplace"}, {route.evidence, budget.empty() ? "seed=1" : budget});
    const Estimate check = run.estimate("checks.pof.pof");
    CAPTURE(budget, run.err);
    CHECK(check.value == near(route.risk(false), 2 * check.relative_error()));
    CHECK(check.relative_error() < 0.2);
    CHECK(run.text("checks.pof.agrees") == "false");
    CHECK_THAT(run.err, says("importance sampling disagrees"));
    CHECK(run.number("model_runs") < 1000);
  }
  const Run poor = run_study({"update"}, {route.evidence, "accuracy.max_model_runs=1000"});
  CHECK_THAT(poor.err, says("was not checked"));
}

TEST_CASE("Measurements that scatter more than their sd allows get a warning", "[coverage]") {
  const auto run_with_scatter = [](double sd) {
    std::string list;
    for (int i = 0; i < 12; ++i) {
      list +=
          fmt::format("{{time={}, value={}, sd={}}},", i, 0.3 * std::exp(0.2 * i) + (i % 2 == 0 ? 0.02 : -0.02), sd);
    }
    return run_study({"update", "--method", "laplace"}, {"observations=[" + list + "]"}).err;
  };
  CHECK_THAT(run_with_scatter(0.01), says("times as far from the model"));
  CHECK_THAT(run_with_scatter(0.02), !says("times as far from the model"));
}

}  // namespace rbmo::test
