#include <fmt/format.h>

#include <cmath>

#include "rbmo/risk/exceedance.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

const std::string random_rate = "variables.r={distribution='lognormal',median=0.3,log_sd=0.15}";

PlainOutcome by_quadrature(const maintenance::Schedule& plan, const std::string& repair, double a50 = 1,
                           double rate = 0.3, int steps = 8000) {
  const auto original = exponential_cracks(0.3, 0.6, rate, steps);
  const auto repaired = repair == "poor"     ? exponential_cracks(0.5, 0.5, rate, steps)
                        : repair == "as-new" ? original
                                             : std::vector<PlainPart>();
  return plain_rpi(original, repaired, plan, {lognormal_pod(a50, 2.5 * a50), lognormal_pod(3, 5)}, 8);
}

/// The mean of f(u) for a standard normal u.
template <class Function>
double normal_mean(const Function& f, double step = 0.25) {
  double sum = 0;
  for (double u = -6; u <= 6; u += step) sum += step * std::exp(normal_log_pdf(u)) * f(u);
  return sum;
}

/// A wide interval would agree with anything, so its relative half width is bounded too.
void check_matches(const Estimate& found, double exact, double widest) {
  CAPTURE(found.low, found.value, found.high, exact);
  CHECK(found.relative_error() <= widest);
  CHECK(errors_apart(found, exact) < 4);
}

void check_against_simulation(const Sampled& study, const maintenance::Schedule& plan, std::size_t parts) {
  const risk::RiskMetrics verified = study.evaluate(plan).metrics, simulated = study.simulate(plan, parts);
  const auto check = [](const char* name, const Estimate& a, const Estimate& b, double widest_verified) {
    CAPTURE(name, a.value, b.value);
    CHECK(a.relative_error() <= widest_verified);
    CHECK(b.relative_error() < 0.15);
    CHECK(errors_apart(a, b) < 4);
  };
  // The accuracy does not apply to the finds and to the parts of the cost.
  const double error = study.study.accuracy.error, other_error = 0.15;
  check("pof", verified.pof, simulated.pof, error);
  check("uninspected", verified.pof_without_inspection, simulated.pof_without_inspection, error);
  check("repairs", verified.expected_repairs, simulated.expected_repairs, error);
  for (std::size_t i = 0; i < plan.size(); ++i) check("find", verified.finds[i], simulated.finds[i], other_error);
  if (!verified.cost) return;
  check("cost", verified.cost->total, simulated.cost->total, error);
  check("inspection cost", verified.cost->inspection, simulated.cost->inspection, other_error);
  check("repair cost", verified.cost->repair, simulated.cost->repair, other_error);
  check("failure cost", verified.cost->failure, simulated.cost->failure, other_error);
}

}  // namespace

TEST_CASE("A verification agrees with quadrature for each kind of repair", "[risk]") {
  const maintenance::Schedule plan = {{1.3, 0}, {3, 1}, {4.1, 0}, {6.5, 0}};
  for (const std::string repair : {"ideal", "as-new", "poor"}) {
    const Sampled study(simple_crack,
                        {"plan.repair=" + repair, "plan.method=['fine','coarse']", "accuracy.error=0.02"});
    const risk::RiskMetrics metrics = study.evaluate(plan).metrics;
    const PlainOutcome exact = by_quadrature(plan, repair);
    INFO(repair);
    check_matches(metrics.pof, exact.pof, 0.02);
    check_matches(metrics.expected_repairs, exact.expected_repairs, 0.02);
    check_matches(metrics.pof_without_inspection, normal_cdf(-(std::log(10 / 0.3) - 2.4) / 0.6), 0.02);
    CHECK(metrics.over_time.back().pof.value == near(metrics.pof.value, 1e-9));
  }
}

TEST_CASE("A verification's intervals hold at their stated rate", "[risk]") {
  const Sampled study(simple_crack, {GENERATE("accuracy.error=0.05", "accuracy.error=0.2")});
  const maintenance::Schedule plan = plan_at({2, 5});
  const double exact = by_quadrature(plan, "poor", 1, 0.3, 200'000).pof;
  int held = 0;
  double squared_errors = 0, squared_half_widths = 0;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const Estimate pof = study.evaluate(plan, seed).metrics.pof;
    held += pof.low <= exact && exact <= pof.high ? 1 : 0;
    squared_errors += std::pow(pof.value - exact, 2);
    squared_half_widths += std::pow((pof.high - pof.low) / 2, 2);
  }
  CHECK(held >= 33);  // At a true rate of 95%, fewer has a chance of 0.0007.
  // A half width is two standard errors. Forty true errors are under 0.6 of theirs with a chance of 0.0001.
  CHECK(std::sqrt(squared_errors / squared_half_widths) > 0.6 / 2);
}

TEST_CASE("A verification's intervals follow the confidence and the posterior's numerical error", "[risk]") {
  Sampled study(simple_crack, {"plan.repair=ideal"});
  const auto verify = [&](double error, double confidence) {
    Context context;
    return risk::verify(study.problem, plan_at({4}), risk::designs_of(study.sets), {{error, confidence}},
                        RandomStream(1), context);
  };
  const auto log_half_width = [](const risk::Verification& verification) {
    return std::log(verification.metrics.pof.high / verification.metrics.pof.low) / 2;
  };
  const risk::Verification narrow = verify(0.3, 0.8), wide = verify(0.3, 0.99);
  REQUIRE(narrow.samples == wide.samples);
  CHECK(log_half_width(wide) / log_half_width(narrow) == near(2.744 / 1.309, 0.01));  // Student's t for 32 replicates.

  study.problem.evidence_error = 0.1;
  const risk::Verification uncertain = verify(0.05, 0.95);
  CHECK(log_half_width(uncertain) > 0.1959);
  CHECK(log_half_width(uncertain) < std::hypot(0.196, 0.025));  // Sampling keeps half of the error.
  CHECK_THAT(uncertain.shortfall, says("posterior's numerical error"));
}

TEST_CASE("A verification resolves a risk near 1e-19", "[risk]") {
  // A perfect inspection at 4 leaves the cracks that fail before it.
  const Sampled study(simple_crack,
                      {"variables.a0.log_sd=0.26", "methods.fine.pod={curve='perfect'}", "plan.repair=ideal"});
  const planning::Assessment result = study.evaluate(plan_at({4}));
  const double exact = normal_cdf(-(std::log(10 / 0.3) - 1.2) / 0.26);
  REQUIRE(exact < 1e-18);
  CHECK(result.inaccuracy.empty());
  check_matches(result.metrics.pof, exact, 0.05);
}

TEST_CASE("A repair that keeps the growth rate agrees with quadrature over that rate", "[risk]") {
  const maintenance::Schedule plan = plan_at({1, 2.5, 4, 5});
  const Sampled study(simple_crack, {random_rate, "repairs.poor.keep=['r']", "accuracy.error=0.03"});
  const double exact =
      normal_mean([&](double u) { return by_quadrature(plan, "poor", 1, 0.3 * std::exp(0.15 * u), 1500).pof; });
  check_matches(study.evaluate(plan).metrics.pof, exact, 0.03);
  CHECK(study.evaluator()
            .evaluate(std::vector<planning::GridPlan>{study.evaluator().grid().snap(plan)}, false)[0]
            .whole.pof == near(exact, 0.15));
  check_against_simulation(study, plan_at({1, 2}), 300'000);
}

TEST_CASE("An uncertain POD is averaged over and its exceedance agrees with quadrature", "[risk]") {
  const maintenance::Schedule plan = plan_at({2, 5});
  const Sampled study(simple_crack, {"parameters.d={distribution='lognormal',median=1,log_sd=0.3}",
                                     "methods.fine.pod={curve='lognormal',a50='d',a90='2.5*d'}", "plan.repair=as-new"});
  const auto risk_at = [&](double u) { return by_quadrature(plan, "as-new", std::exp(0.3 * u), 0.3, 3000).pof; };
  check_matches(study.evaluate(plan).metrics.pof, normal_mean(risk_at, 0.5), 0.05);

  Context context;
  risk::RpiEvaluator rpi;
  const sampling::Proposal& design = study.sets.original.design;
  const risk::Exceedance spread =
      risk::exceedance(study.problem, rpi, plan, {design, {design}}, {{.error = 0.1}, 64}, RandomStream(1), context);
  check_matches(spread.nominal.pof, risk_at(0), 0.1);
  for (const double level : {0.5, 0.9}) {
    CHECK(errors_apart(spread.quantile(level, 0.95), risk_at(normal_quantile(level))) < 4);
    CHECK(spread.quantile(level, 0.95).high < risk_at(normal_quantile(level) + 1));
    CHECK(spread.quantile(level, 0.95).low > risk_at(normal_quantile(level) - 1));
  }
}

TEST_CASE("The plate's risk and cost agree with event simulation", "[risk]") {
  const Sampled plate(example_text("plate.toml"),
                      {"plan.repair=poor", "plan.method=['magnetic','eddy']", "accuracy.error=0.03"});
  check_against_simulation(plate, {{3, 0}, {6, 1}, {8, 0}}, 600'000);
}

TEST_CASE("Safe-stays-safe agrees with event simulation and understates the risk", "[risk]") {
  const maintenance::Schedule plan = plan_at({1, 2});
  const Sampled study(simple_crack, {"plan.safe_stays_safe=true"});
  check_against_simulation(study, plan, 300'000);
  CHECK(study.evaluate(plan).metrics.pof.high < by_quadrature(plan, "poor").pof);
}

TEST_CASE("A POD that differs from part to part agrees with event simulation", "[risk]") {
  const Words hard_to_see = {"variables.d={distribution='lognormal',median=1,log_sd=0.8}",
                             "methods.fine.pod={curve='lognormal',a50='d',a90='1.3*d'}"};
  check_against_simulation(Sampled(simple_crack, hard_to_see), plan_at({1, 3}), 200'000);
}

TEST_CASE("The best plan's risk agrees with event simulation for a part with two ways to fail", "[risk]") {
  // A fatigue crack, and a rarer one from corrosion that stays small until late. They share no variable.
  const Sampled study(simple_crack,
                      {"variables.c={distribution='normal',mean=0,sd=1}", "model.let=['T=8*exp(0.4*(2.7+c))']",
                       "model.life=min(ln(10/a0)/r, T)", "model.size=max(a0*exp(r*t), 10*(t/T)^12)"});
  check_against_simulation(study, study.optimize().plan, 500'000);
}

TEST_CASE("The best plan's risk agrees with event simulation for a part with 30 variables", "[risk]") {
  Words overrides;
  std::string sum = "0";
  for (int i = 1; i < 30; ++i) {
    overrides.push_back(
        fmt::format("variables.x{}={{distribution='{}',mean=1,sd=0.25}}", i, i % 2 == 0 ? "normal" : "gumbel"));
    sum += fmt::format(" + (x{} - 1)", i);
  }
  overrides.insert(overrides.end(), {fmt::format("model.let=['k=r*exp(0.15*({}))']", sum), "model.life=ln(10/a0)/k",
                                     "model.size=a0*exp(k*t)", "methods.fine.pod.ceiling=0.8"});
  const Sampled study(simple_crack, overrides);
  check_against_simulation(study, study.optimize().plan, 200'000);
}

TEST_CASE("The single-flight risk agrees with the density of the life", "[risk][flights]") {
  const Sampled study(simple_crack, {"service.flight=0.001", "plan.repair=ideal"});
  const risk::RiskMetrics metrics = study.evaluate(plan_at({6})).metrics;
  const inspection::Pod pod = lognormal_pod(1, 2.5);
  double largest = 0, failed = 0;
  for (int flight = 1; flight <= 8000; ++flight) {
    const double time = (flight - 0.5) * 0.001, u = (std::log(10 / 0.3) - 0.3 * time) / 0.6;
    const double chance =
        0.001 * 0.5 * std::exp(normal_log_pdf(u)) * (time > 6 ? pod.missed(10 * std::exp(0.3 * (6 - time))) : 1);
    largest = std::max(largest, chance / (1 - failed));
    failed += chance;
  }
  check_matches(*metrics.max_sfpof, largest, 0.05);
  CHECK(metrics.max_sfpof_time == near(6, 0.01));
}

TEST_CASE("Random peak loads agree with a sum over flights and with event simulation", "[risk][flights]") {
  const Scratch folder;
  const std::string growth = folder.write("growth.csv", "0,0.01\n2000,10\n"),
                    intensity = folder.write("k.csv", "0.001,1.001\n10,11\n");
  const Sampled study(simple_crack,
                      {fmt::format("model={{kind='curve',growth='{}',stress_intensity='{}',interpolation='log',"
                                   "initial_size='a0',critical_size=10,toughness=60}}",
                                   growth, intensity),
                       "service={life=500,flight=1,peak_load={distribution='gumbel',location=8,scale=0.7}}",
                       "plan.repair=ideal", "plan.step=25"});
  const inspection::Pod pod = lognormal_pod(1, 2.5);
  const double rate = std::log(1000.0) / 2000;
  std::vector<double> failures(500);
  for (const PlainPart& part : exponential_cracks(0.3, 0.6, rate, 600)) {
    double present = part.weight;
    for (int flight = 0; flight < 500; ++flight) {
      const double size = part.growth->size(flight + 0.5),
                   breaks = size >= 10 ? 1 : -std::expm1(-std::exp(-(60 / (1 + size) - 8) / 0.7));
      if (flight == 250) present *= pod.missed(part.growth->size(250));
      failures[flight] += present * breaks;
      present *= 1 - breaks;
    }
  }
  double failed = 0, largest = 0;
  for (const double chance : failures) {
    largest = std::max(largest, chance / (1 - failed));
    failed += chance;
  }
  const risk::RiskMetrics metrics = study.evaluate(plan_at({250})).metrics;
  check_matches(metrics.pof, failed, 0.05);
  check_matches(*metrics.max_sfpof, largest, 0.05);
  check_matches(study.simulate(plan_at({250}), 100'000).pof, failed, 0.15);
}

TEST_CASE("A plan from now on is conditioned on survival", "[risk]") {
  const Sampled study(simple_crack, {"variables.a0.median=1", "plan.now=5"});
  const auto failed_by = [](double time) { return normal_cdf(-(std::log(10.0) - 0.3 * time) / 0.6); };
  check_matches(study.evaluate({}).metrics.pof, (failed_by(8) - failed_by(5)) / (1 - failed_by(5)), 0.05);
  check_against_simulation(study, plan_at({0.5, 2}), 100'000);
}
