// The commands policy and next.
#include "libcore/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// The simple crack with costs, on a coarse grid, in a folder of its own.
struct CostlyCrack {
  [[nodiscard]] Run run(Words command, const Words& overrides = {}) const {
    command.insert(command.begin() + 1, "s.toml");
    command.insert(command.end(), {"--out", "out"});
    for (const std::string& assignment : overrides) command.insert(command.end(), {"--set", assignment});
    return run_program(folder, command);
  }
  [[nodiscard]] std::string written(const std::string& name) const { return read_bytes(folder.path() / "out" / name); }
  [[nodiscard]] Run results() const { return {.out = written("results.json")}; }

  Scratch folder;
  std::string file = folder.write("s.toml", R"toml(
units = { time = "year", size = "mm" }
variables.a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
model = { kind = "formula", life = "ln(10 / a0) / 0.3", size = "a0 * exp(0.3 * t)" }
service = { life = 8, failure_cost = 2000 }
methods.fine = { pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }, cost = 1, sizing.log_sd = 0.2 }
repairs.as-new.cost = 30
plan = { objective = "cost", step = 2 }
accuracy.error = 0.2
)toml");
};

const std::string two_locations = "structure={campaign_cost=2,locations=[{name='toe',count=2},{name='root'}]}";

}  // namespace

TEST_CASE("policy prints a rule, and simulate agrees with the figures of both its files", "[policy]") {
  const CostlyCrack study;
  const Words settings = {"methods.fine.performed=0.9", "methods.fine.false_call=0.02"};
  const Run run = study.run({"policy", "--steps", "4"}, settings);
  INFO(run.err);
  REQUIRE(run.status == 0);
  CHECK_THAT(run.out, says("inspect by fine") && says("repair as-new, then") && says("if left out") &&
                          says("best fixed plan") && says("Lower bound"));
  const Run found = study.results();
  CHECK_FALSE(found.has("rule.steps.4"));
  CHECK(found.number("cost.low") < found.number("fixed_plan.cost.high"));
  for (const auto& [file, field] : {std::pair{"out/policy.csv", ""}, {"out/rule.csv", "rule."}}) {
    const Run dice = study.run({"simulate", "--policy", file, "--parts", "300000", "--json"}, settings);
    CAPTURE(file, dice.err);
    CHECK(dice.text("warnings") == "[]");
    for (const std::string name : {"cost", "pof", "expected_repairs", "expected_inspections"})
      CHECK(errors_apart(dice.estimate(name), found.estimate(field + name)) < 4);
  }
}

TEST_CASE("next repairs a large find at once, and leaves a clear part", "[policy]") {
  const CostlyCrack study;
  study.folder.write("found.csv", "time,method,found,size\n4,fine,yes,7\n");
  const Run found = study.run({"next", "--log", "found.csv"});
  INFO(found.err);
  REQUIRE(found.status == 0);
  CHECK_THAT(found.out, says("Now, at 4 years: repair as-new.") && says("Present risk") && says("do nothing"));
  CHECK(study.results().number("present_risk.pof.value") > 0.5);
  CHECK(study.results().number("choices.1.extra_cost.high") > 0);
  CHECK_THAT(study.written("work.csv"), says("4,,,1,,as-new"));

  study.folder.write("clear.csv", "when,method,found\n4,fine,no\n");
  const Run clear = study.run({"next", "--log", "clear.csv", "--column", "time=when", "--now", "5", "--json"});
  CHECK(clear.number("now.time") == 5);
  CHECK_FALSE(clear.has("now.work.0.repair"));
  CHECK(study.run({"next"}).status == 0);
  CHECK_THAT(study.run({"next", "--sheet", "1"}).err, says("--sheet goes with --log"));
}

TEST_CASE("A structure gets a first campaign, rules of thumb and advice by location", "[policy]") {
  const CostlyCrack study;
  const Run run = study.run({"policy"}, {two_locations});
  INFO(run.err);
  REQUIRE(run.status == 0);
  CHECK_THAT(run.out, says("The first campaign") && says("no figures of their own") && says("(3 parts)"));
  CHECK_THAT(study.written("location_rules.csv"), says("\ntoe,,2,1,") && says("\nroot,,1,1,"));
  CHECK_FALSE(study.results().has("rule"));

  study.folder.write("log.csv", "location,time,method,found,size\nroot,4,fine,yes,7\n");
  const Run advice = study.run({"next", "--log", "log.csv"}, {two_locations});
  INFO(advice.err);
  CHECK_THAT(advice.out, says("Now, at 4 years:") && says("repair as-new at root"));
}

TEST_CASE("Under max_pof, next says how much of the limit is left at the next visit", "[policy]") {
  const CostlyCrack study;
  study.folder.write("log.csv", "time,method,found\n2,fine,no\n");
  const Run run = study.run({"next", "--log", "log.csv"}, {"plan.max_pof=1e-3"});
  INFO(run.out << run.err);
  const std::string words = "--set plan.max_pof=";
  const std::size_t at = run.out.find(words);
  REQUIRE(at != std::string::npos);
  const double left = std::stod(run.out.substr(at + words.size())),
               spent = study.results().number("present_risk.pof.value");
  CHECK(left < 1e-3);
  CHECK(left == Approx(1e-3 - spent).margin(0.5 * spent + 1e-6));
}
