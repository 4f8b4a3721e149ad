#include "libcore/error.hpp"
#include "rbmo/analysis/calibrate.hpp"
#include "rbmo/analysis/check.hpp"
#include "rbmo/analysis/exceedance.hpp"
#include "rbmo/analysis/grow.hpp"
#include "rbmo/analysis/plan_result.hpp"
#include "rbmo/analysis/pod_fit.hpp"
#include "rbmo/analysis/prognose.hpp"
#include "rbmo/analysis/reliability.hpp"
#include "rbmo/analysis/sample.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "rbmo/analysis/tradeoff.hpp"
#include "rbmo/analysis/update.hpp"
#include "rbmo/report/description.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

namespace {

/// An empty result of a study that was built in code, and so has no source.
template <class Kind>
Kind made_by_hand(std::optional<double> max_pof = {}) {
  Study study;
  study.units.time = "year";
  study.service = maintenance::Service{.life = 10};
  study.plan.max_pof = max_pof;
  Kind result;
  result.study = std::make_shared<const Study>(std::move(study));
  return result;
}

PlanResult plan_by_hand(std::optional<double> max_pof = {}) {
  auto result = made_by_hand<PlanResult>(max_pof);
  result.plan = {{3, 6.5}, {"eddy", "visual"}, "as-new"};
  result.pof = {0.02, 0.019, 0.021};
  result.pof_without_inspection = {0.3, 0.29, 0.31};
  result.finds = {{0.1, 0.09, 0.11}, {0.2, 0.19, 0.21}};
  return result;
}

TradeoffRow row_by_hand(const std::string& repair, double pof, bool meets_limits) {
  TradeoffRow row;
  row.plan = {{4}, {"eddy"}, repair};
  row.pof = {pof, pof, pof};
  row.method = "eddy";
  row.meets_limits = meets_limits;
  return row;
}

}  // namespace

TEST_CASE("Each result of a study built in code has all its forms", "[describe]") {
  auto prognosis = made_by_hand<PrognoseResult>();
  prognosis.steps = {{1, 0.5, {4, 3, 5}}};
  const std::vector<std::pair<std::string, Report>> reports = {
      {"calibrate", describe(made_by_hand<CalibrateResult>())},
      {"check", describe(made_by_hand<CheckResult>())},
      {"exceedance", describe(made_by_hand<ExceedanceResult>())},
      {"grow", describe(made_by_hand<GrowResult>())},
      {"evaluate", describe(made_by_hand<PlanResult>())},
      {"pod-fit", describe(PodFitResult())},
      {"prognose", describe(prognosis)},
      {"reliability", describe(made_by_hand<ReliabilityResult>())},
      {"sample", describe(made_by_hand<SampleResult>())},
      {"simulate", describe(made_by_hand<SimulateResult>())},
      {"tradeoff", describe(made_by_hand<TradeoffResult>())},
      {"update", describe(made_by_hand<UpdateResult>())}};
  for (const auto& [command, report] : reports) {
    INFO(command);
    const Json& fields = report.description().fields;
    CHECK(fields.at("command") == command);
    CHECK(fields.at("files").size() + 1 == report.files().size());
    CHECK_THAT(report.text(), says("\n") && !says(" are in "));
    CHECK_THAT(report.html_summary(), says("<p") || says("<td>"));
    CHECK_THAT(report.html(), !says("Checksum") && !says("<h1></h1>"));
  }
  CHECK_THROWS_AS(describe(PlanResult()), InputError);
}

TEST_CASE("A plan's figures are called verified only if they are", "[describe]") {
  PlanResult result = plan_by_hand();
  const Report quick = describe(result);
  CHECK(quick.description().fields.at("certified") == false);
  for (const std::string& form : {quick.text(), quick.html(), quick.html_summary()}) {
    CHECK_THAT(form, says("NOT VERIFIED") && !says("Verified on"));
  }
  result.verified = true;
  result.fresh_samples = 512;
  const Report verified = describe(result, {.command = "run", .folder = "here"});
  CHECK(verified.description().fields.at("command") == "run");
  CHECK_THAT(verified.text(), says("Results are in here"));
  for (const std::string& form : {verified.text(), verified.html(), verified.html_summary()}) {
    CHECK_THAT(form, says("Verified on 512 fresh samples") && !says("NOT VERIFIED"));
  }
}

TEST_CASE("A plan that meets its limit but for a slip is shown to miss it", "[describe]") {
  PlanResult result = plan_by_hand(0.025);
  result.search.emplace();
  result.limits = {.max_pof = 0.025, .met = false};
  result.slip = {0.5, {2.5, 7}, {0.03, 0.029, 0.031}};
  const Report report = describe(result);
  CHECK_THAT(report.text(), says("No plan meets the limit. Nearest plan: 2 inspections at 3, 6.5 year"));
  CHECK_THAT(report.html(),
             says("<td>1.9e-2 to 2.1e-2</td><td>2.05</td><td>2.5e-2, met</td>") &&
                 says("up to 0.5 years</td><td>3.0e-2</td><td>2.9e-2 to 3.1e-2</td><td>1.88</td><td>2.5e-2, NOT MET"));
  CHECK(json_text(report.description().fields.at("slip")) ==
        R"({"within":0.5,"times":[2.5,7.0],"pof":{"value":0.03,"low":0.029,"high":0.031}})");
}

TEST_CASE("A plan's CSV files keep their columns where figures are missing", "[describe]") {
  PlanResult result = plan_by_hand();
  result.search = {.methods = {"eddy", "visual"},
                   .tried = {{{3, 6.5}, {0, 1}, 0.02, 70}, {{5}, {1}, 0.04, 50}, {{}, {}, 0.3, 90}},
                   .has_cost = true};
  const auto files = describe(result).files();
  CHECK(files.at("plans.csv") ==
        "inspections,pof,cost,time_1,time_2,method_1,method_2\n"
        "2,0.02,70,3,6.5,eddy,visual\n1,0.04,50,5,,visual,\n0,0.3,90,,,,\n");
  CHECK(files.at("inspections.csv") ==
        "time,method,find,find_low,find_high,earliest,latest\n3,eddy,0.1,0.09,0.11,,\n6.5,visual,0.2,0.19,0.21,,\n");
}

TEST_CASE("A trade-off names the safest plan within the limits, and sets the ideal repair aside", "[describe]") {
  auto result = made_by_hand<TradeoffResult>(0.05);
  result.rows = {row_by_hand("ideal", 0.01, true), row_by_hand("weld", 0.02, false), row_by_hand("poor", 0.04, true),
                 row_by_hand("as-new", 0.03, true)};
  CHECK_THAT(describe(result).html(), says("the ideal repair aside, the safest within the limits is 1 inspection at 4 "
                                           "years by eddy and the repair as-new"));
  result.rows.resize(2);
  CHECK_THAT(describe(result).html(), says("none meets the limits, and the safest") && says("the repair weld"));
}
