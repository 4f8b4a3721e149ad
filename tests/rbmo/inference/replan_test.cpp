// Plans made after evidence, against quadrature.

#include <cmath>
#include <functional>

#include "rbmo/analysis/detail/plan_start.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;

namespace {

/// ln size = a + 0.4 t, and the part fails when that reaches 5. `centre` is the mean of a.
const std::string growing_crack = R"toml(
[variables]
a = { distribution = "normal", mean = "centre", sd = 1 }
[model]
kind = "formula"
life = "(5 - a) / 0.4"
size = "exp(a + 0.4*t)"
[service]
life = 10
[methods.eddy]
pod = { curve = "lognormal", median = 20, log_sd = 0.7 }
[methods.teardown]
pod = { curve = "perfect" }
[plan]
method = "eddy"
step = 0.5
)toml";
const std::string known = "[parameters]\ncentre = 0\n";
const std::string unknown = "[parameters]\ncentre = { distribution = 'normal', mean = 0, sd = 0.6 }\n";
const std::string observations = R"toml(
[[observations]]
time = 2
value = 6
sd = 3
[[observations]]
time = 3
method = "eddy"
found = false
)toml";
const std::string findings = R"toml(
[[findings]]
time = 1
method = "teardown"
found = [2, 9, 5, 4]
[[findings]]
time = 2
method = "eddy"
clear = 5
)toml";

double missed(double a, double age) { return normal_cdf((std::log(20) - a - 0.4 * age) / 0.7); }

/// By the midpoint rule, whose cells end where the integrands jump.
double mean_over_parts(double centre, const std::function<double(double)>& f) {
  double sum = 0;
  for (int i = -160; i < 180; ++i) {
    const double a = (i + 0.5) * 0.04;
    sum += 0.04 * std::exp(normal_log_pdf(a - centre)) * f(a);
  }
  return sum;
}

struct Reference {
  bool of_part, of_fleet;
  double now;

  /// The likelihood of the part in service, with its survival until now.
  [[nodiscard]] double part_weight(double a) const {
    if (a + 0.4 * now >= 5) return 0;
    return of_part ? std::exp(normal_log_pdf((std::exp(a + 0.8) - 6) / 3)) * missed(a, 3) : 1;
  }

  /// The posterior density of the centre, but for a factor.
  [[nodiscard]] double density(double centre) const {
    double log_density = normal_log_pdf(centre / 0.6);
    for (const double size : {2, 9, 5, 4}) log_density += normal_log_pdf(std::log(size) - 0.4 - centre);
    const double clear = mean_over_parts(centre, [](double a) { return a < 4.2 ? missed(a, 2) : 0; });
    return std::exp(log_density) * std::pow(clear, 5) *
           mean_over_parts(centre, [&](double a) { return part_weight(a); });
  }

  /// A repair draws a new part from the same fleet.
  [[nodiscard]] double risk_at(double centre, const std::vector<double>& times) const {
    std::vector<double> after_repair(times.size());
    const auto risk_of = [&](double a, double born, std::size_t next) {
      const double end = born + (5 - a) / 0.4;
      double risk = 0, unseen = 1;
      for (std::size_t i = next; i < times.size() && times[i] < end; ++i) {
        risk += unseen * (1 - missed(a, times[i] - born)) * after_repair[i];
        unseen *= missed(a, times[i] - born);
      }
      return risk + (end <= 10 ? unseen : 0);
    };
    for (std::size_t i = times.size(); i-- > 0;) {
      after_repair[i] = mean_over_parts(centre, [&](double a) { return risk_of(a, times[i], i + 1); });
    }
    return mean_over_parts(centre, [&](double a) { return part_weight(a) * risk_of(a, 0, 0); }) /
           mean_over_parts(centre, [&](double a) { return part_weight(a); });
  }

  [[nodiscard]] double risk(const std::vector<double>& times) const {
    if (!of_fleet) return risk_at(0, times);
    double sum = 0, mass = 0;
    for (int i = -10; i <= 15; ++i) {
      mass += density(0.2 * i);
      sum += density(0.2 * i) * risk_at(0.2 * i, times);
    }
    return sum / mass;
  }

  [[nodiscard]] double centre_quantile(double probability) const {
    std::vector<double> below = {0};
    for (int i = 0; i < 400; ++i) below.push_back(below.back() + density(-1.495 + 0.01 * i));
    std::size_t cell = 0;
    while (below[cell + 1] < probability * below.back()) ++cell;
    return -1.495 + 0.01 * static_cast<double>(cell);
  }

  [[nodiscard]] test::Run run(const std::string& command, std::vector<std::string> options) const {
    const test::Scratch folder;
    const std::string text = growing_crack + (of_fleet ? unknown + findings : known) + (of_part ? observations : "");
    options.insert(options.begin(), {command, folder.write("study.toml", text), "--json"});
    return test::run_program(folder, options);
  }
};

/// Twice the half width of the default accuracy's interval, which is four standard errors.
constexpr double sampling_tolerance = 0.1;

}  // namespace

TEST_CASE("A plan for the rest of the service has the posterior risk of quadrature", "[replan]") {
  const Reference exact = GENERATE(Reference{true, false, 4}, Reference{false, true, 4}, Reference{true, true, 4});
  const std::string command = GENERATE("evaluate", "simulate");
  if (command == "simulate" && !(exact.of_part && exact.of_fleet)) return;
  const test::Run run = exact.run(command, {"--at", "5,7", "--now", "4"});
  INFO(run.err);
  REQUIRE(run.status == 0);
  CHECK(run.number("pof.value") == near(exact.risk({5, 7}), sampling_tolerance));
  CHECK(run.number("pof_without_inspection.value") == near(exact.risk({}), sampling_tolerance));
  CHECK(run.text("warnings") == "[]");
}

TEST_CASE("The search after evidence finds the time that quadrature finds best", "[replan]") {
  const Reference exact = GENERATE(Reference{true, false, 3}, Reference{false, true, 3});
  const test::Run run = exact.run("optimize", {"--inspections", "1", "--now", "3"});
  REQUIRE(run.status == 0);
  double best = 1;
  for (double time = 3; time < 10; time += 0.5) best = std::min(best, exact.risk({time}));
  const double chosen = exact.risk(run.numbers("plan.times"));
  CHECK(chosen < 1.03 * best);
  CHECK(run.number("pof.value") == near(chosen, sampling_tolerance));
}

TEST_CASE("Under a run budget a plan takes the normal posterior and says so", "[replan]") {
  // The posterior of a is exactly normal, with the mean 1.2 and the variance 0.2.
  const test::Run run = Reference{}.run(
      "evaluate",
      {"--at", "none", "--set", "observations=[{of='a', value=1.5, sd=0.5}]", "--set", "accuracy.max_model_runs=300"});
  INFO(run.err);
  REQUIRE(run.status == 0);
  CHECK(run.number("model_runs") <= 300);
  CHECK(run.number("pof.value") == near(normal_cdf(0.2 / std::sqrt(0.2)), sampling_tolerance));
  CHECK_THAT(run.text("warnings"), says("Laplace"));
}

TEST_CASE("A plan starts when the part was last observed and never before", "[replan]") {
  const Reference part{true, false, 3};
  const test::Run run = part.run("evaluate", {"--at", "6"});
  CHECK(run.number("service.now") == 3);
  CHECK(run.number("pof.value") == near(part.risk({6}), sampling_tolerance));
  CHECK_THAT(part.run("evaluate", {"--at", "2"}).err, says("between 3"));
  CHECK_THAT(part.run("check", {"--set", "plan.now=1"}).err, says("plan.now") && says("observed at time 3"));
  CHECK(part.run("check", {}).number("plan.grid_times") == 13);  // From 3.5 to 9.5.
  CHECK_THAT(part.run("optimize", {"--set", "service.life=3"}).err, says("no service is left"));
  const test::Scratch folder;
  const std::string study = folder.write("study.toml", growing_crack + known + observations);
  CHECK_THAT(test::run_program(folder, {"check", study}).out, says("the last at time 3"));
}

TEST_CASE("Exceedance shows the spread that the posterior of the parameters leaves", "[replan]") {
  const Reference exact{GENERATE(false, true), true, 4};
  const test::Run run = exact.run("exceedance", {"--at", "6", "--now", "4", "--draws", "32"});
  INFO(run.err);
  REQUIRE(run.status == 0);
  // The risk rises with the centre, so its quantiles are those of the centre.
  for (const int percent : {50, 90}) {
    const Estimate point = run.estimate("quantiles." + std::to_string(percent));
    const double truth = exact.risk_at(exact.centre_quantile(percent / 100.0), {6});
    // So few draws give the 90% point no upper bound below 1, so its lower bound stands for the width.
    const double width = percent == 50 ? point.high - point.low : 2 * (point.value - point.low);
    CHECK(point.value == Approx(truth).margin(width));
    CHECK(point.value == near(truth, 0.25));
    CHECK(width < 0.7 * truth);
  }
}

TEST_CASE("A plan's intervals hold the numerical error of the posterior", "[replan]") {
  Context context;
  const double error = analysis::plan_start(test::study_of(growing_crack + unknown + findings), context).evidence_error;
  CHECK(error > 0);
  CHECK(1.96 * error < 0.025);

  test::Sampled study(test::simple_crack, {"methods.fine.cost=1"});
  const auto reach = [](const Estimate& estimate) { return std::log(estimate.high / estimate.value); };
  study.problem.evidence_error = 0.02;
  const planning::Assessment close = study.evaluate(test::plan_at({4}));
  CHECK(close.inaccuracy.empty());
  CHECK(reach(close.metrics.pof) > 1.96 * 0.02);
  CHECK(close.metrics.pof.relative_error() <= 0.05);

  study.problem.evidence_error = 0.1;
  const planning::Assessment rough = study.evaluate(test::plan_at({4}));
  CHECK_THAT(rough.inaccuracy, says("from the posterior's numerical error"));
  CHECK(reach(rough.metrics.pof) == near(0.196, 0.02));      // Sampling adds at most 0.025, in squares.
  CHECK(rough.metrics.cost->total.relative_error() < 0.01);  // Only inspections cost anything.
}
