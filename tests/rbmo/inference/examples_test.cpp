// The papers' examples. Exact figures come from closed forms, or from quasi-Monte Carlo quadrature in another program.

#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

test::Run run_example(const std::string& command, const std::string& name, std::vector<std::string> options = {}) {
  options.insert(options.begin(), {command, test::example(name)});
  const test::Run run = test::run_json(options);
  INFO(run.err);
  REQUIRE(run.status == 0);
  return run;
}

/// Twice the half width of the default accuracy's interval, which is four standard errors.
constexpr double sampled = 0.1;

}  // namespace

TEST_CASE("A risk from an approximation says that it has no interval", "[updating]") {
  const test::Scratch folder;
  const auto text = [&](const std::string& command, const std::string& study, const std::string& method) {
    return test::run_program(folder, {command, test::example(study), "--method", method, "--out", "out"}).out;
  };
  CHECK_THAT(text("update", "sum.toml", "laplace"), says("(no interval)"));
  CHECK_THAT(text("update", "sum.toml", "grid"), says("after it") && !says("(no interval)"));
  CHECK_THAT(text("reliability", "plate.toml", "form"), says("(no interval)"));
}

TEST_CASE("Every method gives the exact posterior of the sum", "[updating]") {
  const std::string method = GENERATE("laplace", "mcmc", "grid");
  const test::Run run = run_example("update", "sum.toml", {"--method", method});
  const double noise = method == "mcmc" ? 0.05 : 0.003;
  CHECK(run.number("prior_pof.value") == near(0.065285, method == "laplace" ? 1e-4 : sampled));
  CHECK(run.number("pof.value") == near(0.0080785, method == "laplace" ? 1e-4 : sampled));
  CHECK(run.number("posterior.y.mean") == Approx(5.9375).margin(noise));
  CHECK(run.number("posterior.y.mode") == Approx(5.9375).margin(2 * noise));
  CHECK(run.number("posterior.y.sd") == Approx(0.70156).margin(noise));
  CHECK(run.number("predictions.total.low") == Approx(6.9583).margin(noise));
  CHECK(run.number("predictions.total.high") == Approx(8.7917).margin(noise));
  CHECK(run.text("warnings") == "[]");
}

TEST_CASE("Every method meets a constraint on the sum's mean with the exact multiplier", "[updating]") {
  const std::string method = GENERATE("laplace", "mcmc", "grid");
  const test::Run run =
      run_example("update", "sum.toml", {"--method", method, "--set", "constraints=[{of='total', mean=7.5}]"});
  CHECK(run.number("constraints.0.multiplier") == near(-0.375 / 0.21875, 0.02));
  CHECK(run.number("pof.value") == near(0.00067037, sampled));
}

TEST_CASE("Laplace and FORM update the panel in under 200 runs", "[updating]") {
  const test::Run run = run_example("update", "panel.toml", {"--method", "laplace"});
  CHECK(run.number("model_runs") < 200);
  CHECK(run.number("pof.value") == near(0.000258, 0.02));
  CHECK(run.number("sizes.0.low") == near(26.989, 0.01));
  CHECK(run.number("sizes.0.high") == near(34.782, 0.01));
}

TEST_CASE("Chains cope with the panel's correlation of -0.999", "[updating]") {
  const test::Run run = run_example("update", "panel.toml", {"--method", "mcmc"});
  CHECK(run.number("prior_pof.value") == near(0.05246, sampled));
  CHECK(run.number("pof.value") == near(0.0001681, sampled));
  CHECK(run.number("posterior.m.mean") == Approx(3.10477).margin(0.004));
  CHECK(run.number("mcmc.r_hat") < 1.01);
  CHECK(run.number("mcmc.effective_sample_size") > 5000);
}

TEST_CASE("A known mean moves the panel with five measurements as quadrature says", "[updating]") {
  const test::Run bayes = run_example("update", "panel_five_sizes.toml");
  CHECK(bayes.number("posterior.m.mean") == Approx(3.0108).margin(0.001));
  CHECK(bayes.number("posterior.m.median") == Approx(3.0108).margin(0.002));  // The posterior is nearly symmetric.
  CHECK(bayes.number("predictions.life.median") == near(110487 + 139394, 0.001));
  const test::Run entropy = run_example("update", "panel_entropy.toml");
  CHECK(entropy.number("posterior.m.mean") == Approx(2.874).margin(1e-5));
  CHECK(entropy.number("constraints.0.multiplier") == near(-10.734, 0.01));
  CHECK(entropy.number("predictions.life.median") == near(110487 + 148792, 0.001));
}

TEST_CASE("The prognosis of McMaster's panel has the bounds of quadrature and all the metrics", "[updating]") {
  const test::Run run = run_example("prognose", "mcmaster_panel.toml", {"--method", "laplace"});
  CHECK(run.number("remaining_life.low") == near(27912, 0.01));
  CHECK(run.number("remaining_life.value") == near(30767, 0.01));
  CHECK(run.number("remaining_life.high") == near(33978, 0.01));
  CHECK(run.number("steps.0.time") == 4875);
  CHECK(run.number("steps.0.remaining_life.high") > 2 * run.number("remaining_life.high"));
  // A prior moved by an eighth of its sd hardly changes the width of the bounds.
  CHECK(run.number("metrics.robustness") == near((33978.0 - 27912) / (50250 - 21375) / 0.4, 0.03));
  CHECK_THAT(run.err, says("model_error"));
}

TEST_CASE("The 4340 steel has the corrected prior and knockdown factor", "[updating]") {
  const std::string life = "predictions.log10(2*life)";
  const test::Run prior = run_example("update", "steel_4340.toml",
                                      {"--set", "observations=[]", "--set", "update.predict=['log10(2*life)']"});
  CHECK(prior.number(life + ".mean") == Approx(4.0142).margin(0.007));
  CHECK(prior.number(life + ".sd") == Approx(0.2021).margin(0.005));
  CHECK(run_example("update", "steel_4340.toml").number(life + ".mean") == Approx(4.0567).margin(0.005));
  const test::Run grid = run_example("update", "steel_4340.toml",
                                     {"--method", "grid", "--set", "variables.sf=1713", "--set", "variables.b=-0.095"});
  CHECK(grid.number("posterior.c.mean") == near(-0.63962, 1e-4));
  CHECK(grid.number("posterior.c.sd") == near(0.02314, 2e-3));
  const test::Run strain = run_example("update", "steel_4340_strain.toml");
  CHECK(strain.number("posterior.strain.mean") == near(0.00333135, 1e-5));
  CHECK(strain.number("posterior.strain.sd") == near(0.000163972, 1e-4));
  CHECK(strain.number("knockdown.strain.factor") == near(1 - 0.15 / std::sqrt(std::numbers::pi), 1e-8));
}

TEST_CASE("The two fleet problems have the corrected posteriors", "[updating]") {
  const test::Run one = run_example("update", "fleet_flaw_mean.toml");
  CHECK(one.number("posterior.mean_flaw.mean") == near(0.09022, 0.005));
  CHECK(one.number("posterior.mean_flaw.sd") == near(0.011176, 0.01));
  CHECK(one.number("posterior.mean_flaw.mode") == near(0.0892, 0.005));
  CHECK(one.number("pof.value") == near(0.0092699, sampled));
  const test::Run two = run_example("update", "fleet_flaw_scatter.toml");
  CHECK(two.number("posterior.mean_flaw.mean") == near(0.099009, 0.01));
  CHECK(two.number("posterior.flaw_scatter.mean") == near(0.10521, 0.01));
  CHECK(two.number("pof.value") == near(0.010891, sampled));
}
