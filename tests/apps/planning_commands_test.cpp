#include <fmt/format.h>

#include <cmath>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

struct Folder : Scratch {
  Folder() { write("s.toml", simple_crack); }
  Run run(const Words& arguments) const { return run_program(*this, arguments); }
  std::string result(const std::string& name) const { return read_bytes(path() / "s.out" / name); }
};

double true_risk(const Run& run, const std::string& at, double a50 = 1) {
  const bool ideal = run.text(at + "plan.repair") == "ideal";
  return plain_rpi(exponential_cracks(0.3, 0.6), ideal ? std::vector<PlainPart>() : exponential_cracks(0.5, 0.5),
                   plan_at(run.numbers(at + "plan.times")), {lognormal_pod(a50, 2.5)}, 8)
      .pof;
}

}  // namespace

TEST_CASE("The plate's main job gives the known risk and no digit depends on the threads", "[commands]") {
  const Run one = run_json({"run", example("plate.toml"), "--threads", "1"}),
            five = run_json({"run", example("plate.toml"), "--threads", "5"});
  CHECK(errors_apart(one.estimate("pof_without_inspection"), 0.0124756) < 4);  // By quadrature.
  for (const char* field :
       {"plan", "pof", "cost", "even_plan", "risk_over_time", "slip_windows", "importance", "store", "model_runs"}) {
    INFO(field);
    CHECK((one.text(field) == five.text(field)));
  }
}

TEST_CASE("A run writes its results and every plan that it tried", "[commands]") {
  const Folder folder;
  const Run run = folder.run({"run", "s.toml", "--search", "random", "--json"});
  CHECK(run.out == folder.result("results.json"));
  CHECK(errors_apart(run.estimate("pof"), true_risk(run, "")) < 4);
  CHECK(static_cast<double>(std::ranges::count(folder.result("plans.csv"), '\n')) ==
        run.number("search.plans_evaluated") + 1);
  CHECK_THAT(folder.result("risk.csv"), says("time,pof,pof_low,pof_high,pof_without_inspection"));
  CHECK(std::ranges::count(folder.result("inspections.csv"), '\n') == 3);
  CHECK_FALSE(run.has("cost"));
  CHECK_FALSE(run.has("max_sfpof"));
  CHECK_THAT(folder.run({"run", "s.toml"}).out, says("redraws a0") && says("Verified on"));
  CHECK_THAT(folder.run({"run", "s.toml", "--no-certify"}).out, says("NOT VERIFIED"));
}

TEST_CASE("A target that is not met exits 1 and shows the nearest result", "[commands]") {
  const Folder folder;
  const Run limit = folder.run({"optimize", "s.toml", "--inspections", "1", "--set", "plan.max_pof=1e-9", "--json"});
  CHECK(limit.status == 1);
  CHECK_THAT(limit.err, says("plan.max_pof") && says("nearest"));
  CHECK(limit.text("limits.met") == "false");
  const Run scarce = folder.run({"evaluate", "s.toml", "--at", "4", "--set", "plan.max_pof=1e-9"});
  CHECK(scarce.status == 1);
}

TEST_CASE("A wrong option exits 2 and names the cause", "[commands]") {
  const Folder folder;
  const std::vector<std::pair<Words, std::string>> faults = {
      {{"evaluate", "s.toml"}, "--at is missing"},
      {{"evaluate", "s.toml", "--at", "3,12"}, "12"},
      {{"evaluate", "s.toml", "--at", "nan"}, "--at"},
      {{"evaluate", "s.toml", "--at", "1,2,3", "--method", "fine,coarse"}, "2 names for 3 times"},
      {{"run", "s.toml", "--repair", "pour"}, "'poor'"},
      {{"run", "s.toml", "--at", "3"}, "--at"},
      {{"run", "absent.toml"}, "absent.toml"},
      {{"run", example("bracket.toml")}, "no life"},
      {{"exceedance", "s.toml"}, "parameters"},
      {{"optimise", "s.toml"}, "'optimize'"}};
  for (const auto& [arguments, message] : faults) {
    const Run run = folder.run(arguments);
    CHECK(run.status == 2);
    CHECK_THAT(run.err, says(message));
  }
}

TEST_CASE("Each row of a trade-off and of a sweep has its plan's true risk", "[commands]") {
  const Folder folder;
  const Run table =
      folder.run({"tradeoff", "s.toml", "--inspections", "2", "--method", "fine", "--repair", "ideal,poor", "--json",
                  "--set", "methods.fine.cost=1", "--set", "repairs.poor.cost=1"});
  for (int row = 0; row < 6; ++row) {
    const std::string at = fmt::format("rows.{}.", row);
    CHECK(table.number(at + "plan.inspections") == row % 3);
    CHECK(errors_apart(table.estimate(at + "pof"), true_risk(table, at)) < 4);
    CHECK(table.text(at + "on_front") == (row < 3 ? "true" : "false"));  // The ideal repair is safer and free.
  }
  CHECK(std::ranges::count(folder.result("tradeoff.csv"), '\n') == 7);

  const Run sweep =
      folder.run({"tradeoff", "s.toml", "--inspections", "1", "--sweep", "methods.fine.pod.a50=0.5,2", "--json"});
  CHECK(errors_apart(sweep.estimate("rows.1.pof"), true_risk(sweep, "rows.1.", 0.5)) < 4);
  CHECK(errors_apart(sweep.estimate("rows.3.pof"), true_risk(sweep, "rows.3.", 2)) < 4);
}

TEST_CASE("The example of an uncertain POD has rising points of exceedance", "[commands]") {
  const Run run = run_json({"exceedance", example("plate_uncertain_pod.toml"), "--at", "4,7", "--draws", "32", "--set",
                            "accuracy.error=0.1"});
  CHECK(errors_apart(run.estimate("nominal"), run.estimate("quantiles.50")) < 4);
  CHECK(run.number("quantiles.50.value") < run.number("quantiles.90.value"));
  CHECK(run.number("quantiles.90.value") <= run.number("quantiles.95.value"));
}

TEST_CASE("Sampling exits 1 if a repair's risk misses the accuracy", "[commands]") {
  const Folder folder;
  // A repaired part fails only in a band of a0 so thin that few samples fall in it.
  const Run run = folder.run({"sample", "s.toml", "--set", "variables.thin=0", "--set", "repairs.poor.variables.thin=1",
                              "--set", "model.life='if(thin, if(abs(a0 - 0.5) < 6e-5, 1, 100), ln(10 / a0) / r)'"});
  CHECK(run.status == 1);
  CHECK_THAT(run.err, says("the risk after the repair poor") && !says("pof_without_inspection"));
}

TEST_CASE("A repair's stored risk is not shown once its variables have changed", "[commands]") {
  const Folder folder;
  const Words ideal = {"evaluate", "s.toml", "--at", "4", "--repair", "ideal", "--no-certify", "--json"};
  REQUIRE(folder.run({"sample", "s.toml"}).status == 0);
  Words changed = ideal;
  changed.insert(changed.end(), {"--set", "repairs.poor.variables.a0.median=2"});
  CHECK_FALSE(folder.run(changed).has("store.repairs.poor"));
  CHECK(folder.run(ideal).has("store.repairs.poor"));
}

TEST_CASE("Exceedance says when its plan is over a limit", "[commands]") {
  const auto run = [](const std::string& option, const std::string& value) {
    return run_json({"exceedance", example("plate_uncertain_pod.toml"), option, value, "--draws", "16", "--set",
                     "accuracy.error=0.3", "--set", "plan.max_pof=1e-9"});
  };
  const Run searched = run("--inspections", "1"), given = run("--at", "5");
  CHECK(searched.status == 1);
  CHECK_THAT(searched.err, says("no plan meets the limit"));
  CHECK(given.status == 0);
  CHECK_THAT(given.text("warnings"), says("does not meet plan.max_pof"));
}

TEST_CASE("No digit of a trade-off depends on the threads, though its rows share samples", "[commands]") {
  const Folder folder;
  // With a steep POD the search adds samples, which the rows of the other repairs then take.
  const auto on = [&](const char* threads) {
    return folder.run(
        {"tradeoff", "s.toml", "--set", "methods.fine.pod.a90=1.2", "--fresh", "--json", "--threads", threads});
  };
  const Run one = on("1"), five = on("5");
  CHECK(one.status == 0);
  for (const char* field : {"rows", "model_runs", "warnings"}) CHECK((one.text(field) == five.text(field)));
}
