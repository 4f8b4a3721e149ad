#include <fmt/format.h>

#include <cmath>

#include "libcore/matrix.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/inference/fleet_likelihood.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

/// ln size at t is normal, with the mean flaw + load t and the variance 0.25 + (0.05 t)^2. The parameter `flaw` acts
/// through a distribution, `load` in the model itself, and `skill` in a POD curve.
const std::string fleet = R"toml(
[parameters]
flaw = { distribution = "normal", mean = 0, sd = 0.5 }
load = { distribution = "normal", mean = 0.1, sd = 0.05 }
skill = { distribution = "normal", mean = 1, sd = 0.4 }
[variables]
a0 = { distribution = "lognormal", median = "exp(flaw)", log_sd = 0.5 }
rate = { distribution = "normal", mean = 0, sd = 0.05 }
[model]
kind = "formula"
life = "(12 - ln(a0)) / max(load + rate, 1e-9)"
size = "a0 * exp((load + rate)*t)"
[methods.all]
pod = { curve = "perfect" }
[methods.eddy]
pod = { curve = "lognormal", median = "exp(skill)", log_sd = 0.3 }
)toml";

double variance_at(double time) { return 0.25 + 0.0025 * time * time; }
double log_normal_density(double x, double mean, double variance) {
  return normal_log_pdf((x - mean) / std::sqrt(variance)) - std::log(variance) / 2;
}

double likelihood_of(const std::vector<std::string>& settings, const std::vector<double>& parameters) {
  const inference::UpdatingProblem problem = analysis::updating_problem(test::study_of(fleet, settings));
  inference::FleetLikelihood likelihood(problem, RandomStream(1));
  likelihood.set_lines(256);
  return likelihood.log_likelihood(parameters);
}

test::Run update_fleet(const std::string& table, std::vector<std::string> options) {
  const test::Scratch folder;
  folder.write("finds.csv", table);
  options.insert(options.begin(),
                 {"update", folder.write("study.toml", fleet + "[[findings]]\nfile = 'finds.csv'\n"), "--json"});
  return test::run_program(folder, options);
}

}  // namespace

TEST_CASE("The fleet's likelihood is the closed form for finds and misses and sizing errors", "[fleet]") {
  RandomStream random(GENERATE(1, 2, 3));
  const std::vector<double> u = random.normals(3);
  const double mean = 0.5 * u[0] + (0.1 + 0.05 * u[1]) * 6, variance = variance_at(6), skill = 1 + 0.4 * u[2],
               y = std::log(2.5);
  const auto close_to = [](double exact) { return Approx(exact).margin(0.005); };

  CHECK(likelihood_of({"findings=[{time=6, method='eddy', found=[2.5]}]"}, u) ==
        close_to(log_normal_density(y, mean, variance) + normal_log_cdf((y - skill) / 0.3)));
  CHECK(likelihood_of({"findings=[{time=6, method='eddy', missed=[2.5]}]"}, u) ==
        close_to(log_normal_density(y, mean, variance) + normal_log_cdf((skill - y) / 0.3)));
  CHECK(likelihood_of({"findings=[{time=6, method='eddy', clear=1}]"}, u) ==
        close_to(normal_log_cdf((skill - mean) / std::sqrt(variance + 0.09))));
  CHECK(likelihood_of({"findings=[{time=6, method='all', found=[2.5], log_sd=0.4}]"}, u) ==
        close_to(log_normal_density(y, mean, variance + 0.16)));
  CHECK(likelihood_of({"findings=[{time=6, method='all', failed=1}]",
                       "model.life=if(ln(a0) + 6*(load + rate) > 1, 3, 100)", "model.size=a0"},
                      u) == Approx(normal_log_cdf((mean - 1) / std::sqrt(variance))).margin(0.02));

  const double sd = GENERATE(0.01, 0.5);
  double sum = 0;
  for (double z = mean - 4; z < mean + 4; z += 2e-4) {
    sum += 2e-4 * std::exp(log_normal_density(z, mean, variance) + log_normal_density(2.5, std::exp(z), sd * sd)) *
           normal_cdf((z - skill) / 0.3);
  }
  CHECK(likelihood_of({fmt::format("findings=[{{time=6, method='eddy', found=[2.5], sd={}}}]", sd)}, u) ==
        Approx(std::log(sum * 2.5)).margin(0.015));
}

TEST_CASE("A POD that differs from part to part is averaged over the parts", "[fleet]") {
  CHECK(likelihood_of({"variables.luck={distribution='normal', mean=0, sd=0.6}",
                       "methods.eddy.pod.median=exp(skill + luck)", "findings=[{time=0, method='eddy', clear=1}]"},
                      {0, 0, 0}) == Approx(normal_log_cdf(1 / std::sqrt(0.25 + 0.09 + 0.36))).margin(0.005));
}

TEST_CASE("A thousand finds at as many times give the posterior of a linear regression", "[fleet]") {
  RandomStream random(7);
  std::string table = "time,method,size\n";
  Matrix precision = matrix_of({{4, 0}, {0, 400}});
  std::vector<double> right = {0, 40};
  for (int i = 0; i < 1000; ++i) {
    const double time = 10 * random.uniform(), y = 0.3 + 0.15 * time + std::sqrt(variance_at(time)) * random.normal();
    table += fmt::format("{},all,{}\n", time, std::exp(y));
    add_outer(precision, 1 / variance_at(time), std::vector<double>{1, time});
    add_scaled(right, y / variance_at(time), std::vector<double>{1, time});
  }
  const std::vector<double> mean = solve_positive(precision, right).value();
  const double flaw_sd = std::sqrt(solve_positive(precision, std::vector<double>{1, 0})->at(0));
  const double load_sd = std::sqrt(solve_positive(precision, std::vector<double>{0, 1})->at(1));
  const test::Run run = update_fleet(table, {});
  REQUIRE(run.status == 0);
  CHECK(run.number("posterior.flaw.mean") == Approx(mean[0]).margin(0.2 * flaw_sd));
  CHECK(run.number("posterior.load.mean") == Approx(mean[1]).margin(0.2 * load_sd));
  CHECK(run.number("posterior.load.sd") == near(load_sd, 0.04));
  CHECK(run.number("posterior.skill.sd") == near(0.4, 0.04));
  CHECK(run.text("warnings") == "[]");
}

TEST_CASE("Longer chains on a fleet take no more model runs", "[fleet]") {
  const std::string table = "time,method,size,clear\n4,eddy,3.1,\n4,eddy,2.2,\n4,eddy,,30\n8,all,1.9,\n";
  const test::Run brief = update_fleet(table, {"--method", "mcmc"}),
                  longer = update_fleet(table, {"--method", "mcmc", "--set", "update.steps=10000"});
  CHECK(longer.number("mcmc.steps") == 10000);
  CHECK(longer.number("model_runs") == brief.number("model_runs"));
  CHECK(brief.number("posterior.skill.sd") < 0.35);
}

TEST_CASE("A finding that no fleet explains is named", "[fleet]") {
  const test::Run run =
      update_fleet("time,method,size,clear\n4,all,1.5,\n4,all,1e-9,\n5,all,,2\n", {"--method", "laplace"});
  CHECK_THAT(run.text("warnings"), says("finds.csv:3") && says("finds.csv:4") && !says("finds.csv:2"));
  CHECK(std::isfinite(run.number("posterior.flaw.mean")));
}

TEST_CASE("A find just short of the critical size has its density", "[fleet]") {
  const double y = 2.9999;
  CHECK(likelihood_of({"model.life=(3 - ln(a0)) / max(load + rate, 1e-9)",
                       fmt::format("findings=[{{time=20, method='all', found=[{}]}}]", std::exp(y))},
                      {0, 0, 0}) == Approx(log_normal_density(y, 2, variance_at(20))).margin(0.005));
}

TEST_CASE("A table with a row for each part gives the likelihood of the same findings in the study", "[fleet]") {
  const test::Scratch folder;
  const std::string file = folder.write("parts.csv", "time,size,found\n6,3.1,yes\n6,1.9,no\n6,,no\n6,,0\n");
  CHECK(
      likelihood_of({"findings=[{method='eddy', file='" + file + "'}]"}, {0, 0, 0}) ==
      near(likelihood_of({"findings=[{time=6, method='eddy', found=[3.1], missed=[1.9], clear=2}]"}, {0, 0, 0}), 1e-9));
}
