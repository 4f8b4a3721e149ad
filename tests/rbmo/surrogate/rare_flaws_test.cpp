#include <fmt/format.h>

#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {
namespace {

const std::string growing = R"toml(
variables.k = { distribution = "lognormal", median = 0.09, log_sd = 0.1 }
model = { kind = "formula", life = "ln(20 / a0) / k", size = "a0 * exp(k*t)" }
service.life = 40
methods.eddy.pod = { curve = "lognormal", median = 1.5, log_sd = 0.5 }
plan.repair = "ideal"
accuracy.error = 0.1
)toml";

/// By quadrature over the flaw, for a lognormal flaw with this median and no inspection.
double risk_of_flaws(double median) {
  double sum = 0;
  for (int i = -700; i <= 700; ++i) {
    const double least_rate = std::log(20 / (median * std::exp(0.4 * i / 100))) / 40;
    sum += std::exp(normal_log_pdf(i / 100.0)) / 100 * normal_cdf(-std::log(least_rate / 0.09) / 0.1);
  }
  return sum;
}

double true_risk(double share) { return (1 - share) * risk_of_flaws(0.02) + share * risk_of_flaws(1); }

Run run_study(Words words, const Words& overrides) {
  const Scratch folder;
  words.insert(words.begin() + 1, folder.write("study.toml", growing));
  for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
  return run_json(words);
}

Words with_dice(const std::string& dice, const std::string& is_rogue, std::size_t budget) {
  return {"variables.dice=" + dice, "variables.flaw={distribution='lognormal', median=1, log_sd=0.4}",
          fmt::format("model.let=['a0 = flaw * if({}, 1, 0.02)']", is_rogue),
          fmt::format("accuracy.max_model_runs={}", budget)};
}

std::string mixture(double share) {
  return fmt::format(
      "variables.a0={{distribution='mixture', parts=[{{distribution='lognormal', median=0.02, log_sd=0.4, weight={}}}, "
      "{{distribution='lognormal', median=1, log_sd=0.4, weight={}}}]}}",
      1 - share, share);
}

const std::string uniform = "{distribution='uniform', low=0, high=1}", normal = "{distribution='normal', mean=0, sd=1}";

}  // namespace

TEST_CASE("A rogue flaw that a surrogate cannot fit is named, and is within the interval", "[surrogate]") {
  const double share = GENERATE(1e-5, 1e-7);
  const bool is_normal = GENERATE(false, true);
  const Words overrides = is_normal ? with_dice(normal, fmt::format("dice > {}", -normal_quantile(share)), 200)
                                    : with_dice(uniform, fmt::format("dice < {}", share), 200);
  for (const Words& command : {Words{"evaluate", "--at", "none"}, Words{"reliability", "--method", "kriging"}}) {
    const Run run = run_study(command, overrides);
    CAPTURE(share, is_normal, command, run.err);
    CHECK(run.status == 1);
    CHECK_THAT(run.err, says("max_model_runs"));
    if (share < normal_cdf(-4.5)) CHECK_THAT(run.err, says("dice is"));  // Nearer in, the first runs may meet it.
    CHECK(run.number("model_runs") <= 200);
    CHECK(run.estimate("pof").high >= true_risk(share));
    // At worst the whole tail fails, and its start is known roughly. Runs that meet it also add to the fit's error.
    CHECK(run.estimate("pof").high < (share < normal_cdf(-4.5) ? 30 : 100) * share);
  }
}

TEST_CASE("With more runs the true model is sampled in the tail that the probes have shown", "[surrogate]") {
  Words overrides = with_dice(uniform, "dice < 1e-7", 7000);
  overrides.emplace_back("accuracy.error=0.2");
  for (const Words& command : {Words{"evaluate", "--at", "none"}, Words{"reliability"}}) {
    const Run run = run_study(command, overrides);
    CAPTURE(command, run.err);
    CHECK(run.status == 0);
    CHECK(run.number("pof.value") == near(true_risk(1e-7), 0.4));  // Four standard errors.
  }
}

TEST_CASE("A rare crack that inspections cannot see, or a tail without an answer, is not taken as safe",
          "[surrogate]") {
  const Words usual = {"variables.a0={distribution='lognormal', median=0.05, log_sd=0.4}", "variables.dice=" + normal,
                       "accuracy.max_model_runs=200", "methods.eddy.pod.median=0.3"};
  const auto run_with = [&](const Words& more) {
    Words overrides = usual;
    overrides.insert(overrides.end(), more.begin(), more.end());
    return run_study({"evaluate", "--at", "25"}, overrides);
  };
  CHECK(run_with({}).status == 0);
  const Run unanswered = run_with({"model.life='ln(20 / a0) / k + 0 * sqrt(5.6 - dice)'"});
  CHECK(unanswered.status != 0);
  CHECK_THAT(unanswered.err, says("dice"));
  const Words keen = {"service.life=70", "methods.eddy.pod.median=0.012"};
  CHECK(run_with(keen).status == 0);
  const Run hidden = run_with({keen[0], keen[1], "model.size='a0 * exp(k*t) * if(dice > 5.4, 1e-3, 1)'"});
  // Those parts are all missed, and fail as often as any part does without inspection.
  const double truth = normal_cdf(-5.4) * hidden.number("pof_without_inspection.value");
  CHECK(hidden.estimate("pof").high >= truth);
  // The fit's sizes are far off there, so the interval may reach the uninspected risk, but only with exit 1.
  CHECK(hidden.estimate("pof").high <= hidden.estimate("pof_without_inspection").high);
  CHECK((hidden.status == 1 || hidden.estimate("pof").relative_error() <= 0.1));
  CHECK((hidden.status == 1 || hidden.estimate("pof").low <= truth));
}

TEST_CASE("The intervals hold the risk of a mixture with a rare part, with a budget and without", "[surrogate]") {
  const double share = GENERATE(1e-3, 1e-7);
  const Words command = GENERATE(Words{"evaluate", "--at", "none"}, Words{"reliability"},
                                 Words{"evaluate", "--at", "none", "--set", "accuracy.max_model_runs=200"});
  int held = 0;
  for (int seed = 1; seed <= 8; ++seed) {
    const Run run = run_study(command, {mixture(share), fmt::format("seed={}", seed)});
    CAPTURE(share, command, seed, run.err);
    REQUIRE(run.status == 0);
    const Estimate pof = run.estimate("pof");
    CHECK(pof.relative_error() <= 0.1);
    held += pof.low <= true_risk(share) && true_risk(share) <= pof.high ? 1 : 0;
  }
  CHECK(held >= 6);  // Fewer has a chance of 0.6%.
}

TEST_CASE("A rare part of a mixture is sampled even where nothing slopes towards it", "[surrogate]") {
  // Only the narrow part fails, and it lies in the midst of the other.
  const Words overrides = {
      "variables.a0={distribution='mixture', parts=[{distribution='uniform', low=0, high=1, weight=0.5}, "
      "{distribution='uniform', low=1.4, high=1.6, weight=1e-7}, {distribution='uniform', low=2, high=3, "
      "weight=0.4999999}]}",
      "model.life='if(1.2 < a0 < 1.8, 1, 9 / k)'"};
  for (const Words& command : {Words{"evaluate", "--at", "none"}, Words{"reliability"}}) {
    const Run run = run_study(command, overrides);
    CAPTURE(command, run.err);
    CHECK(run.number("pof.value") == near(1e-7, 0.2));
  }
}

TEST_CASE("Stored samples of a mixture give the digits that they gave when they were drawn", "[surrogate]") {
  const Scratch folder;
  const Words words = {"evaluate", folder.write("s.toml", growing), "--at", "12", "--json", "--set", mixture(1e-5)};
  const Run first = run_program(folder, words), second = run_program(folder, words);
  CHECK(first.text("pof") == second.text("pof"));
  CHECK(second.number("model_runs") < first.number("model_runs"));
}

}  // namespace rbmo::test
