// Rules in files, and their simulation.
#include <fmt/format.h>

#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"
#include "tests/support/workbook.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

const std::string ruled_crack = R"toml(
units = { time = "year", size = "mm" }
variables.a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
variables.r = { distribution = "lognormal", median = 0.3, log_sd = 0.2 }
model = { kind = "formula", life = "ln(10 / a0) / r", size = "a0 * exp(r * t)" }
service = { life = 8, year = 1, failure_cost = 500, discount_rate = 0.05 }
methods.fine = { pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }, cost = 1, sizing.log_sd = 0.3 }
methods.coarse = { pod = { curve = "lognormal", a50 = 3, a90 = 5 }, cost = 0.5 }
repairs.poor = { variables.a0 = { distribution = "lognormal", median = 1.5, log_sd = 0.5 }, keep = ["r"], cost = 8 }
repairs.as-new.cost = 40
plan.method = "fine"
)toml";

const std::string rule_header = "step,time,method,repair,result,from,next\n";

/// Inspections at 3 and 6, with the repair "poor" from 1.5 mm and "as-new" from 3 mm. Its numbers have gaps, and are
/// not in the order of time.
const std::string three_classes = rule_header + R"(1,3,fine,,clear,,20
1,3,fine,,found,0,20
1,3,fine,,found,1.5,30
1,3,fine,,found,3,31
1,3,fine,,left out,,20
30,3,,poor,,,20
31,3,,as-new,,,20
20,6,fine,,clear,,end
20,6,fine,,found,0,end
20,6,fine,,found,1.5,2
20,6,fine,,found,3,3
20,6,fine,,left out,,end
2,6,,poor,,,end
3,6,,as-new,,,end
)";

SimulateResult simulate_text(const std::string& rule, const Words& overrides = {}, std::size_t parts = 200'000) {
  const Scratch folder;
  const Study study = study_of(ruled_crack, overrides);
  Context context;
  return simulate(study, {.parts = parts, .policy = read_rule(study, folder.write("rule.csv", rule))}, context);
}

/// The chance that a new part with r = 0.3 has reached this size at this age.
double reaches(double size, double age) { return normal_cdf((std::log(0.3 / size) + 0.3 * age) / 0.6); }

}  // namespace

TEST_CASE("A rule that states a fixed plan has that plan's figures", "[simulate][policy]") {
  const Words settings = GENERATE(Words{}, Words{"methods.fine.false_call=0.1", "methods.fine.performed=0.7"},
                                  Words{"plan.now=3", "observations=[{time=2,of='size',value=0.9,sd=0.2}]"});
  Words overrides = settings;
  overrides.emplace_back(R"(plan.responses=[{from=1.5,repair="poor"},{from=3,repair="as-new"}])");
  CAPTURE(settings);
  Context context;
  const SimulateResult fixed = simulate(study_of(ruled_crack, overrides), {.at = {3, 6}, .parts = 200'000}, context);
  overrides.emplace_back("seed=2");
  const SimulateResult ruled = simulate_text(three_classes, overrides);
  CHECK(ruled.plan.times == fixed.plan.times);
  CHECK(ruled.warnings == fixed.warnings);
  CHECK(ruled.pof.relative_error() < 0.1);
  CHECK(errors_apart(ruled.pof, fixed.pof) < 4);
  CHECK(errors_apart(*ruled.max_annual_pof, *fixed.max_annual_pof) < 4);
  CHECK(errors_apart(*ruled.cost, *fixed.cost) < 4);
  CHECK(errors_apart(ruled.cost_parts->repair, fixed.cost_parts->repair) < 4);
  CHECK(errors_apart(ruled.cost_parts->inspection, fixed.cost_parts->inspection) < 4);
  CHECK(errors_apart(ruled.expected_repairs, fixed.expected_repairs) < 4);
  CHECK(errors_apart(*ruled.expected_inspections, fixed.work->inspections) < 4);
}

TEST_CASE("A repair without an inspection renews the parts that are whole, as the closed form has it",
          "[simulate][policy]") {
  const SimulateResult result =
      simulate_text(rule_header + "1,10,,as-new,,,end\n", {"variables.r=0.3", "service.life=19", "plan.repair=ideal"});
  const double whole = 1 - reaches(10, 10);
  CHECK(errors_apart(result.pof, 1 - whole * (1 - reaches(10, 9))) < 4);
  CHECK(result.pof.relative_error() < 0.02);
  CHECK(result.cost_parts->repair.value == near(40 * whole * std::pow(1.05, -10), 0.005));
  CHECK(result.expected_inspections->high == 0);
}

TEST_CASE("Each result leads to its own step, as the closed form has it", "[simulate][policy]") {
  // The method finds exactly the cracks of 1 mm and more, and only a find or a false call leads to a second look.
  const SimulateResult result =
      simulate_text(rule_header + "1,3,coarse,,clear,,end\n1,3,coarse,,found,,2\n1,3,coarse,,left out,,3\n" +
                        "2,4,fine,,clear,,end\n2,4,fine,,found,,end\n3,3,,ideal,,,end\n",
                    {"variables.r=0.3", "methods.coarse.pod={curve='lognormal',a50=1,a90=1.0001}",
                     "methods.coarse.false_call=0.1", "methods.coarse.performed=0.8"});
  const double called = reaches(1, 3) + 0.1 * (1 - reaches(1, 3));
  CHECK(result.expected_inspections->value == near(0.8 * (1 + called), 0.007));
  CHECK(result.cost_parts->inspection.value ==
        near(0.8 * (0.5 * std::pow(1.05, -3) + called * std::pow(1.05, -4)), 0.007));
  CHECK(errors_apart(result.expected_repairs, 0.2) < 4);
  CHECK(errors_apart(result.pof, 0.8 * reaches(10, 8)) < 4);
}

TEST_CASE("Peak loads break a part under a rule as they do under a plan", "[simulate][policy]") {
  const Scratch folder;
  const Study study = load_study(example("fastener_hole.toml"));
  const std::string rows = "1,5000,eddy,,clear,,end\n1,5000,eddy,,found,,2\n2,5000,,ream,,,end\n";
  const PolicyRule rule = read_rule(study, folder.write("rule.csv", rule_header + rows));
  Context context;
  // Both take the same random numbers in the same order, so they agree to the digit.
  const SimulateResult fixed = simulate(study, {.at = {5000}, .parts = 20'000}, context);
  const SimulateResult ruled = simulate(study, {.parts = 20'000, .policy = rule}, context);
  CHECK(fixed.pof.value > 0);
  CHECK(ruled.pof.value == fixed.pof.value);
  CHECK(ruled.expected_repairs.value == fixed.expected_repairs.value);
}

TEST_CASE("A header alone is a rule that does nothing", "[simulate][policy]") {
  const SimulateResult result = simulate_text(rule_header, {}, 20'000);
  CHECK(result.pof.value == result.pof_without_inspection.value);
  CHECK(result.expected_repairs.high == 0);
  CHECK_THROWS_WITH(simulate_text("location,time,method\n"), says("a rule needs a column 'step'"));
  CHECK_THROWS_WITH(simulate_text("1,3,,poor,,,end\n"), says("a rule needs a header"));
}

TEST_CASE("A rule's simulation keeps to a budget of model runs", "[simulate][policy]") {
  const Scratch folder;
  const Study study = study_of(ruled_crack, {"accuracy.max_model_runs=600"});
  Context context;
  const SimulateResult result =
      simulate(study, {.policy = read_rule(study, folder.write("rule.csv", three_classes))}, context);
  CHECK(result.parts == 200);  // A part can be repaired twice.
  CHECK(result.model_runs <= 600);
  CHECK_THAT(result.shortfall, says("was not met in 200 parts"));
}

TEST_CASE("Rules that cannot be followed are refused by their line", "[simulate][policy]") {
  const std::string look = "1,3,fine,,clear,,end\n";
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"1,3,fyne,,clear,,end\n1,3,fyne,,found,,end\n", ":2: the step has the method 'fyne'"},
      {look + "1,3,fine,,found,,2\n2,3,,pooor,,,end\n", ":4: the step has the repair 'pooor'"},
      {look + "1,3,fine,,found,,7\n", ":3: the next step is 7, but the table has no such step"},
      {look + "1,3,fine,,found,,\n", ":3: column 7 ('next') is empty"},
      {look + "1,3,fine,,found,,1.5\n", ":3: column 7 ('next') is 1.5, but steps have whole numbers"},
      {look + "1,3,fine,,found,,2\n2,2,,poor,,,end\n", "rule.csv:4, which is earlier, at 2"},
      {look + "1,3,fine,,found,,2\n2,3,,poor,,,1\n", ":4: the step leads back to the step of"},
      {"1,3,,poor,,,1\n", ":2: the step leads back to itself"},
      {"1,9,,poor,,,end\n", ":2: the step is at 9, but it must lie between 0 and the end of service, 8"},
      {look + "1,3,fine,,found,1,end\n", ":2: the step has finds from 1, but their sizes must rise from 0"},
      {look + "1,3,fine,,found,,end\n1,3,fine,,found,0,end\n", ":4: step 1 has this branch already, on line 3"},
      {"1,3,coarse,,clear,,end\n1,3,coarse,,found,0,end\n1,3,coarse,,found,2,end\n", "no methods.coarse.sizing"},
      {look, ":2: step 1 has no row for the result 'found'"},
      {"1,3,fine,,found,,end\n", ":2: step 1 has no row for the result 'clear'"},
      {look + "1,4,fine,,found,,end\n", ":3: step 1 has another time, method or repair than on line 2"},
      {look + "1,3,fine,poor,found,,end\n", ":3: the row has both a method and a repair"},
      {look + "1,3,,,found,,end\n", ":3: the row needs a method or a repair"},
      {look + "1,3,fine,,yes,,end\n", ":3: the result is 'yes'"},
      {"1,3,fine,,clear,2,end\n", ":2: 'from' is the least measured size of a find"},
      {"1,3,,poor,found,,end\n", ":2: a repair has no result"},
      {"2,3,,poor,,,end\n", ":2: a rule starts with step 1"}};
  for (const auto& [rows, words] : faults) CHECK_THROWS_WITH(simulate_text(rule_header + rows), says(words));
  CHECK_THROWS_WITH(simulate_text(rule_header + look + "1,3,fine,,found,,end\n", {"methods.fine.performed=0.9"}),
                    says(":2: step 1 has no row for the result 'left out'"));
  CHECK_THROWS_WITH(simulate_text(three_classes, {"plan.now=4"}), says(":2: the step is at 3"));
}

TEST_CASE("A step that is never reached gets a warning", "[simulate][policy]") {
  const SimulateResult result = simulate_text(three_classes + "40,7,,poor,,,end\n", {}, 1000);
  REQUIRE(result.warnings.size() == 1);
  CHECK_THAT(result.warnings[0], says("never reaches the step of") && says("rule.csv:16"));
}

TEST_CASE("simulate --policy reads a workbook, and refuses what cannot go with a rule", "[simulate][policy]") {
  const Scratch folder;
  folder.write("s.toml", ruled_crack);
  folder.write("rule.csv", rule_header + "1,3,fine,,clear,,end\n1,3,fine,,found,0,2\n2,3,,poor,,,end\n");
  const std::string sheet = sheet_xml({{"Approved rule"},
                                       {"No.", "Time (year)", "Method", "Repair", "Result", "Next step"},
                                       {"2", "3", "-", "Poor", "-", "End"},
                                       {"1", "3", "Fine", "-", "Found", "2"},
                                       {"1", "3", "Fine", "-", "Clear", "End"}});
  folder.write("rule.xlsx", zipped(workbook_parts({{"Rule", sheet}})));
  const auto run = [&](Words more) {
    more.insert(more.begin(), {"simulate", "s.toml", "--parts", "5000", "--json", "--policy"});
    return run_program(folder, more);
  };
  const Run text = run({"rule.csv"}), workbook = run({"rule.xlsx", "--column", "step=No."});
  INFO(text.err + workbook.err);
  CHECK(text.number("policy.step_count") == 2);
  CHECK(text.number("tables.0.rows.count") == 3);
  CHECK(workbook.number("cost.value") == text.number("cost.value"));

  const std::vector<std::pair<Words, std::string>> refused = {
      {{"--at", "none"}, "--at"},
      {{"--plan", "rule.csv"}, "--plan"},
      {{"--method", "fine"}, "--method"},
      {{"--repair", "poor"}, "--repair"},
      {{"--safe-stays-safe"}, "--safe-stays-safe"},
      {{"--set", "plan.safe_stays_safe=true"}, "plan.safe_stays_safe"},
      {{"--set", "plan.time_sd=0.1"}, "plan.time_sd"},
      {{"--set", "structure.locations=[{name='toe'}]"}, "--policy is the rule of a single part"}};
  for (auto [options, words] : refused) {
    options.insert(options.begin(), "rule.csv");
    const Run result = run(options);
    CHECK(result.status == 2);
    CHECK_THAT(result.err, says(words));
  }
}
