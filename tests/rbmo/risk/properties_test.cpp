#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

double between(RandomStream& random, double low, double high) { return std::lerp(low, high, random.uniform()); }

/// Changes to the simple crack that give another distribution, POD and repair.
Words generated_study(RandomStream& random) {
  const Words families = {"lognormal", "weibull", "gamma"};
  const double mean = between(random, 0.3, 0.8), a50 = between(random, 0.5, 3);
  const Words curves = {fmt::format("curve='lognormal',a50={},a90={}", a50, a50 * between(random, 1.2, 4)),
                        fmt::format("curve='log-logistic',a50={},a90={}", a50, a50 * between(random, 1.2, 4)),
                        fmt::format("curve='exponential',mean={}", a50),
                        "curve='table',table=[[0.2,0],[1,0.4],[4,0.95]]", "curve='perfect'"};
  return {fmt::format("variables.a0={{distribution='{}',mean={},sd={}}}", families[random.below(3)], mean,
                      mean * between(random, 0.4, 1)),
          fmt::format("variables.r={{distribution='lognormal',median=0.3,log_sd={}}}", between(random, 0.1, 0.3)),
          fmt::format("correlations=[{{between=['a0','r'],rho={}}}]", between(random, -0.3, 0.5)),
          fmt::format("methods.fine.pod={{{},ceiling={}}}", curves[random.below(5)], between(random, 0.6, 0.95)),
          fmt::format("repairs.poor.keep={}", random.below(2) == 0 ? "[]" : "['r']"),
          "plan.repair=" + Words{"ideal", "as-new", "poor", "poor"}[random.below(4)]};
}

maintenance::Schedule generated_plan(RandomStream& random, std::size_t count) {
  std::vector<double> times;
  while (times.size() < count) times.push_back(between(random, 0, 8));
  std::ranges::sort(times);
  return plan_at(times);
}

/// The risk on a study's own samples, so that two plans or PODs meet the same ones.
double stored_risk(const Sampled& study, const samples::PlanningProblem& problem, const maintenance::Schedule& plan) {
  return risk::metrics_from_samples(problem, plan, addresses_of(study.sets), 0.95, RandomStream(1)).pof.value;
}

}  // namespace

TEST_CASE("RPI agrees with event simulation on generated studies", "[properties]") {
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    RandomStream random(seed);
    const Sampled study(simple_crack, generated_study(random));
    const maintenance::Schedule plan = generated_plan(random, 1 + random.below(5));
    const risk::RiskMetrics verified = study.evaluate(plan).metrics, simulated = study.simulate(plan, 100'000);
    INFO("seed " << seed);
    CHECK(errors_apart(verified.pof, simulated.pof) < 4);
    CHECK(errors_apart(verified.expected_repairs, simulated.expected_repairs) < 4);
    CHECK(verified.worst_error(false) <= 0.05);
    // A binomial interval is 3.9 standard errors wide, and somewhat more where failures are few.
    CHECK(simulated.pof.high - simulated.pof.low < 5 * std::sqrt((verified.pof.value + 1e-5) / 100'000));
    CHECK(simulated.expected_repairs.relative_error() < 0.1);
  }
}

TEST_CASE("With ideal repair one more inspection or a better POD never raises the risk", "[properties]") {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    RandomStream random(100 + seed);
    Words overrides = generated_study(random);
    overrides.emplace_back("plan.repair=ideal");
    const Sampled study(simple_crack, overrides);
    for (int trial = 0; trial < 8; ++trial) {
      const maintenance::Schedule longer = generated_plan(random, 1 + random.below(5));
      maintenance::Schedule shorter = longer;
      shorter.erase(shorter.begin() + static_cast<std::ptrdiff_t>(random.below(longer.size())));
      CHECK(stored_risk(study, study.problem, longer) <= stored_risk(study, study.problem, shorter) * (1 + 1e-12));

      samples::PlanningProblem worse = study.problem, better = study.problem;
      const double a50 = between(random, 0.5, 3);
      worse.methods[0].pod = lognormal_pod(a50, 2 * a50);
      better.methods[0].pod = lognormal_pod(0.9 * a50, 1.8 * a50);
      CHECK(stored_risk(study, better, longer) <= stored_risk(study, worse, longer));
    }
  }
}

TEST_CASE("A POD of 0 changes nothing", "[properties]") {
  const Sampled study(simple_crack, {"methods.fine.pod={curve='table',table=[[0,0],[100,0]]}"});
  const risk::RiskMetrics metrics = study.evaluate(plan_at({1, 4, 7})).metrics;
  CHECK(metrics.pof.value == near(metrics.pof_without_inspection.value, 1e-12));
  CHECK(metrics.expected_repairs.value == 0);
  CHECK(errors_apart(metrics.pof, normal_cdf(-(std::log(10 / 0.3) - 2.4) / 0.6)) < 4);
  CHECK(metrics.pof.relative_error() <= 0.05);
}

TEST_CASE("Times in seconds or centuries and sizes in metres change nothing", "[properties]") {
  const planning::Assessment in_years = Sampled(simple_crack).optimize();
  for (const double time : {31'557'600.0, 0.01}) {
    const planning::Assessment scaled =
        Sampled(simple_crack, {fmt::format("variables.r={}", 0.3 / time), fmt::format("service.life={}", 8 * time),
                               fmt::format("plan.step={}", 0.5 * time), "variables.a0.median=3e-4",
                               "repairs.poor.variables.a0.median=5e-4", "model.life=ln(0.01/a0)/r",
                               "methods.fine.pod={curve='lognormal',a50=1e-3,a90=2.5e-3}"})
            .optimize();
    CHECK(errors_apart(scaled.metrics.pof, in_years.metrics.pof) < 4);
    CHECK(std::max(scaled.metrics.pof.relative_error(), in_years.metrics.pof.relative_error()) <= 0.05);
    for (std::size_t i = 0; i < 2; ++i) CHECK(scaled.plan.at(i).time == near(in_years.plan.at(i).time * time, 1e-9));
  }
}

TEST_CASE("A study in which nothing is random gives the exact answer", "[odd]") {
  const Sampled study(simple_crack, {"variables.a0=1.5", "plan.repair=ideal"});  // It fails at 6.32.
  const inspection::Pod pod = lognormal_pod(1, 2.5);
  const Estimate pof = study.evaluate(plan_at({1, 2, 7})).metrics.pof;
  const double exact = pod.missed(1.5 * std::exp(0.3)) * pod.missed(1.5 * std::exp(0.6));
  CHECK(pof.low == near(exact, 1e-9));
  CHECK(pof.high == near(exact, 1e-9));
  CHECK(study.optimize(true).plan == plan_at({5.5, 6}));
}

TEST_CASE("A part that never fails has a bounded risk and one that always fails has a risk of 1", "[odd]") {
  for (const char* life : {"model.life=100 + 0*a0", "model.life=1/0"}) {
    const planning::Assessment never = Sampled(simple_crack, {life}).optimize(true);
    CHECK(never.metrics.pof.value == 0);
    CHECK(never.metrics.pof.high == samples::least_risk);
    CHECK(never.inaccuracy.empty());
  }
  for (const char* life : {"model.life=-a0", "model.life=0.2 / (1 + a0)"}) {
    const planning::Assessment always = Sampled(simple_crack, {life}).optimize(true);
    CHECK(always.metrics.pof.value == near(1, 1e-9));
    CHECK(always.metrics.pof.high <= 1);
    CHECK(always.metrics.expected_repairs.value == 0);
  }
}

TEST_CASE("A POD of 1 finds every part that is left", "[odd]") {
  const Sampled study(simple_crack, {"methods.fine.pod={curve='perfect'}", "plan.repair=as-new"});
  const risk::RiskMetrics metrics = study.evaluate(plan_at({4})).metrics;
  const double early = normal_cdf(-(std::log(10 / 0.3) - 1.2) / 0.6);
  CHECK(errors_apart(metrics.pof, early + (1 - early) * early) < 4);
  CHECK(errors_apart(metrics.expected_repairs, 1 - early) < 4);
  CHECK(metrics.worst_error(false) <= 0.05);
  CHECK(metrics.finds[0].value <= 1);
  CHECK(metrics.finds[0].low <= metrics.finds[0].high);
}

TEST_CASE("Inspections may be none or off the grid or repeated or out of order", "[odd]") {
  const Scratch folder;
  const std::string file = folder.write("s.toml", simple_crack);
  const auto original = exponential_cracks(0.3, 0.6), repaired = exponential_cracks(0.5, 0.5);
  const std::vector<std::pair<std::string, std::vector<double>>> plans = {
      {"none", {}}, {"5.4321,0.777", {0.777, 5.4321}}, {"3,3,3", {3, 3, 3}}, {"8,0", {0, 8}}};
  for (const auto& [at, times] : plans) {
    const Run run = run_program(folder, {"evaluate", file, "--at", at, "--json"});
    const PlainOutcome exact = plain_rpi(original, repaired, plan_at(times), {lognormal_pod(1, 2.5)}, 8);
    INFO(at << run.err);
    CHECK(run.numbers("plan.times") == times);
    CHECK(errors_apart(run.estimate("pof"), exact.pof) < 4);
    CHECK(errors_apart(run.estimate("expected_repairs"), exact.expected_repairs) < 4);
    CHECK(run.estimate("pof").relative_error() <= 0.05);
    CHECK(run.estimate("expected_repairs").relative_error() <= 0.05);
  }
}

TEST_CASE("A repair that is worse than the flaw makes no inspection the best plan", "[odd]") {
  const Sampled study(simple_crack, {"repairs.poor.variables.a0.median=12", "plan.max_inspections=2"});
  const PlainOutcome exact =
      plain_rpi(exponential_cracks(0.3, 0.6), exponential_cracks(12, 0.5), plan_at({2, 5}), {lognormal_pod(1, 2.5)}, 8);
  const Estimate pof = study.evaluate(plan_at({2, 5})).metrics.pof;
  CHECK(errors_apart(pof, exact.pof) < 4);
  CHECK(pof.relative_error() <= 0.05);
  CHECK(study.optimize().plan.empty());
}

TEST_CASE("A model that gives NaN stops the run and shows its inputs", "[odd]") {
  CHECK_THROWS_WITH(Sampled(simple_crack, {"model.life=sqrt(1 - a0) * 20"}), says("a0 = "));
  CHECK_THROWS_AS(Sampled(simple_crack, {"model.size=sqrt(5 - t)"}), ModelError);
}
