// Responses, annual limits and the damage-tolerance plan, through the commands.
#include <fmt/format.h>

#include <cmath>

#include "libcore/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// The simple crack with three responses, in a folder of its own.
struct WatchedCrack {
  [[nodiscard]] Run run(Words command, const Words& overrides = {}) const {
    command.insert(command.begin() + 1, "s.toml");
    command.insert(command.end(), {"--out", "out"});
    for (const std::string& assignment : overrides) command.insert(command.end(), {"--set", assignment});
    return run_program(folder, command);
  }

  Scratch folder;
  std::string file = folder.write("s.toml", R"toml(
units = { time = "year", size = "mm" }
variables.a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
variables.r = 0.3
model = { kind = "formula", life = "ln(10 / a0) / r", size = "a0 * exp(r * t)" }
service = { life = 8, year = 1, failure_cost = 5000 }
methods.fine = { pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }, cost = 1, sizing.log_sd = 0.3, false_call = 0.02 }
repairs.poor = { variables.a0 = { distribution = "lognormal", median = 0.5, log_sd = 0.5 }, cost = 8 }
repairs.as-new.cost = 40
accuracy.error = 0.1
[plan]
step = 1
responses = [{ from = 0.8, follow_up = 1 }, { from = 1.6, repair = "poor" }, { from = 3, repair = "as-new" }]
)toml");
};

}  // namespace

TEST_CASE("Responses that cannot be followed are refused by their key", "[responses]") {
  const WatchedCrack study;
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"plan.responses.2.from=1.6", "plan.responses.2.from must be above 1.6"},
      {"plan.responses.1.from=[0.1,0.8]", "plan.responses.1.from must be above 0.8"},
      {"plan.responses.1.from=[]", "plan.responses.1.from has no size"},
      {"plan.responses.1.from=[1,2]", "plan.responses.1.from is a list for the search"},
      {"plan.responses.1.repair=pooor", "plan.responses.1.repair"},
      {"plan.responses.0.follow_up=0", "plan.responses.0.follow_up"},
      {"plan.responses.0.follow_up=-1", "plan.responses.0.follow_up"},
      {"plan.responses.0.follow_up=1e-6", "plan.responses.0.follow_up"},
      {"plan.responses.0.repair=poor", "plan.responses.0.follow_up cannot go with a repair"},
      {"plan.responses.0={from=0.5}", "plan.responses.0 needs a 'repair' or a 'follow_up'"},
      {"plan.responses.0={repair='poor'}", "plan.responses.0.from"},
      {"plan.responses=[{from=1,follow_up=1}]", "methods.fine.false_call needs a repair"},
      {"methods.fine.sizing.sd=0.1", "methods.fine.sizing needs either"},
      {"methods.fine.performed=90", "methods.fine.performed"},
      {"plan.safe_stays_safe=true", "plan.responses cannot go with safe_stays_safe"},
      {"service.year=1e-4", "service.year"},
      {"plan.damage_tolerance.flaw=11", "plan.damage_tolerance.flaw is 11, but the part fails"},
      {"plan.damage_tolerance.flaw=0.1", "starts with a larger crack"}};
  for (const auto& [assignment, message] : faults) {
    const Run run = study.run({"evaluate", "--at", "3"}, {assignment});
    CAPTURE(assignment);
    CHECK(run.status == 2);
    CHECK_THAT(run.err, says(message));
  }
  CHECK_THAT(study.run({"check"}, {"service={life=8}", "plan.max_annual_pof=1e-4"}).err, says("needs service.year"));
  CHECK_THAT(study.run({"evaluate", "--at", "3", "--repair", "poor"}).err,
             says("--repair cannot go with plan.responses"));
  CHECK_THAT(study.run({"tradeoff", "--repair", "poor"}).err, says("cannot go with plan.responses"));
  CHECK_THAT(study.run({"simulate", "--at", "1e-5"}, {"plan.restart=true"}).err, says("plan.restart"));
}

TEST_CASE("The costs of the responses and of false calls add up to the plan's", "[responses]") {
  const WatchedCrack study;
  for (const Run& run : {study.run({"evaluate", "--at", "3,5.5", "--json"}),
                         study.run({"simulate", "--at", "3,5.5", "--json", "--parts", "20000"})}) {
    REQUIRE(run.status == 0);
    const auto value = [&](const std::string& path) { return run.number(path + ".value"); };
    CHECK(value("responses.1.cost") == near(8 * value("responses.1.count"), 1e-9));
    CHECK(value("responses.1.cost") + value("responses.2.cost") + value("false_calls.cost") ==
          near(value("cost_parts.repair"), 1e-9));
    CHECK(value("responses.1.count") + value("responses.2.count") + value("false_calls.count") ==
          near(value("expected_repairs"), 1e-9));
    CHECK(value("responses.0.cost") == near(value("follow_ups.count"), 1e-9));
    CHECK(value("expected_inspections") == near(2 + value("follow_ups.count"), 1e-3));
    CHECK(run.number("plan.responses.0.follow_up") == 1);
  }
}

TEST_CASE("Responses give the same digits on any count of threads", "[responses]") {
  const WatchedCrack study;
  const Words keys = {"plan.restart=true", "plan.time_sd=0.3", "plan.responses.1.from=[1.2,2]", "accuracy.error=0.2"};
  const Run one = study.run({"optimize", "--json", "--threads", "1"}, keys),
            two = study.run({"optimize", "--json", "--threads", "2"}, keys);
  REQUIRE(one.status == 0);
  for (const char* field : {"plan", "pof", "responses", "annual_risk", "search.pof"})
    CHECK(one.text(field) == two.text(field));
}

TEST_CASE("The damage-tolerance plan follows the rule, and is verified as any other", "[responses][damage tolerance]") {
  const WatchedCrack study;
  const Words rule = {"plan.damage_tolerance={flaw=2, repeat_factor=3, inputs.r=0.4}", "plan.objective=cost",
                      "plan.max_inspections=3"};
  const Run best = study.run({"optimize", "--json"}, rule);
  REQUIRE(best.status == 0);
  const double first = std::log(10 / 2.0) / 0.4 / 2, interval = std::log(10 / 2.5) / 0.4 / 3;
  const std::vector<double> times = best.numbers("damage_tolerance.plan.times");
  REQUIRE(times.size() == 6);
  for (std::size_t i = 0; i < times.size(); ++i)
    CHECK(times[i] == near(first + static_cast<double>(i) * interval, 5e-4));

  const Run simulated =
      study.run({"simulate", "--json", "--parts", "100000", "--at",
                 fmt::format("{},{},{},{},{},{}", times[0], times[1], times[2], times[3], times[4], times[5])});
  CHECK(errors_apart(best.estimate("damage_tolerance.expected_repairs"), simulated.estimate("expected_repairs")) < 4);
  CHECK(best.number("damage_tolerance.saves.cost.value") ==
        near(best.number("damage_tolerance.cost.value") - best.number("cost.value"), 1e-9));
  CHECK(best.number("damage_tolerance.saves.cost.low") > 0);
  CHECK_THAT(study.run({"optimize"}, rule).out,
             says("the best plan saves") && says("in expected cost") && says("but adds"));

  const std::string same = fmt::format("{},{},{},{},{},{}", times[0], times[1], times[2], times[3], times[4], times[5]);
  CHECK_THAT(study.run({"evaluate", "--at", same}, rule).out, says("this plan saves nothing."));
  const Run blind = study.run({"evaluate", "--at", "3", "--json"}, {rule[0], "methods.fine.pod.ceiling=0.8"});
  CHECK_THAT(blind.err, says("the damage-tolerance rule gives no plan"));
  CHECK(!blind.has("damage_tolerance"));
}

TEST_CASE("A trade-off sweeps the keys of responses", "[responses]") {
  const WatchedCrack study;
  const Run run =
      study.run({"tradeoff", "--json", "--inspections", "1", "--sweep", "plan.responses.1.from=[1,1.2],2.9"});
  REQUIRE(run.status == 0);
  CHECK(run.number("rows.1.plan.responses.1.from") <= 1.2);
  CHECK(run.number("rows.3.plan.responses.1.from") == 2.9);
  CHECK(run.number("rows.1.responses.1.count.low") > run.number("rows.3.responses.1.count.high"));
  CHECK_THAT(read_bytes(study.folder.path() / "out/tradeoff.csv"), says("max_annual_pof_high,thresholds"));

  const Run skipped = study.run({"tradeoff", "--json", "--inspections", "1", "--sweep", "methods.fine.performed=0,1"});
  CHECK(skipped.number("rows.1.pof.value") == near(skipped.number("rows.1.pof_without_inspection.value"), 1e-9));
  CHECK(skipped.number("rows.3.pof.high") < skipped.number("rows.1.pof.low"));
}

TEST_CASE("Responses work under a budget, over the parameters and in a batch", "[responses]") {
  const WatchedCrack study;
  const Words evaluate = {"evaluate", "--at", "3,5.5", "--json"};
  for (const std::string key : {"plan.restart=false", "plan.restart=true"}) {
    const Run free = study.run(evaluate, {key}),
              budgeted = study.run(evaluate, {key, "accuracy={error=0.2,max_model_runs=150}"});
    INFO(budgeted.err);
    REQUIRE(budgeted.status == 0);
    CHECK(budgeted.number("model_runs") <= 150);
    for (const char* figure : {"pof", "max_annual_pof", "cost"})
      CHECK(errors_apart(free.estimate(figure), budgeted.estimate(figure)) < 4);
  }

  const Run spread = study.run({"exceedance", "--at", "3,5.5", "--draws", "16", "--json"},
                               {"parameters.m={distribution='lognormal',median=0.3,log_sd=0.2}",
                                "variables.a0.median='m'", "plan.responses.2.repair=ideal"});
  REQUIRE(spread.status == 0);
  CHECK(errors_apart(spread.estimate("nominal"),
                     study.run(evaluate, {"plan.responses.2.repair=ideal"}).estimate("pof")) < 4);

  const Run batch = run_program(study.folder, {"batch", "s.toml", "--out", "batch", "--json"}),
            alone = study.run({"run", "--json"});
  REQUIRE(batch.status == 0);
  CHECK(batch.text("studies.0.plan") == alone.text("plan"));
  CHECK(batch.text("studies.0.max_annual_pof") == alone.text("max_annual_pof"));
}
