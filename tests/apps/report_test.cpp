#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

#include "libcore/files.hpp"
#include "libcore/normal.hpp"
#include "libcore/number_text.hpp"
#include "libcore/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// A command's report, and what headless Chromium makes of it.
struct ReportPage {
  explicit ReportPage(Words command, int status = 0) {
    command.insert(command.end(), {"--out", "out", "--json"});
    run = run_program(folder, command);
    INFO(run.err);
    REQUIRE(run.status == status);
    html = file("out/report.html");
  }

  [[nodiscard]] std::string file(const std::string& name) const { return read_bytes(folder.path() / name); }

  /// The probe's lines. There must be no fault among them, and nothing on the console.
  std::string open(const std::string& more = "") const {
    folder.write("page.html",
                 html + "<script>" + more + read_bytes(source_folder() / "tests/apps/report_probe.js") + "</script>");
    const std::string line = fmt::format(
        "cd '{}' && HOME=$PWD DBUS_SESSION_BUS_ADDRESS=disabled: DBUS_SYSTEM_BUS_ADDRESS=disabled: timeout 300 "
        "chromium --headless "
        "--no-sandbox --disable-gpu --disable-background-networking --disable-component-update --no-proxy-server "
        "--host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile --enable-logging=stderr --dump-dom "
        "\"file://$PWD/page.html\" >dom 2>log",
        folder.path().string());
    const int status = std::system(line.c_str());
    INFO(file("log"));
    REQUIRE(status == 0);
    const std::string dom = file("dom");
    return dom.substr(dom.find("<body>"));
  }

  std::string check_charts(const Words& expected) const {
    const std::string seen = open();
    CHECK_THAT(file("log"), !says("CONSOLE"));
    CHECK_THAT(seen, says("probe done") && !says("fault:"));
    Words drawn;
    for (const std::string& line : split(seen, '\n')) {
      if (line.starts_with("drawn: ")) drawn.push_back(line.substr(7));
    }
    CHECK(drawn == expected);
    return seen;
  }

  Scratch folder;
  Run run;
  std::string html;
};

}  // namespace

TEST_CASE("The report of a plan with responses has the annual risk, the reliability index and instructions",
          "[report]") {
  const ReportPage page({"evaluate", example("weld.toml"), "--at", "8,16", "--set", "accuracy.error=0.2"}, 1);
  CHECK_THAT(page.html, says(fmt::format("<td>{:.2f}</td><td>1e-4, NOT MET</td>",
                                         -normal_quantile(page.run.number("max_annual_pof.value")))));
  CHECK_THAT(page.html, says("Against the damage-tolerance plan, this plan saves"));
  const std::string sheet = page.html.substr(page.html.find("<section id=\"instructions\">"));
  CHECK_THAT(sheet, says("does not meet the annual risk limit of 1e-4") && says("<td>16</td>") &&
                        says("Checksum of the inputs"));
  CHECK_THAT(sheet, says("<td>0.5 to below 1.5 mm</td><td>inspect again after 2 years, by the same method</td>"));
  CHECK_THAT(sheet, says("<td>4 mm or more</td><td>repair: reweld, at once</td>"));
  page.check_charts({"risk", "annual", "growth", "map", "pod", "shares", "convergence", "validation", "training"});
}

TEST_CASE("The report of a run states the plan, draws its charts and ends with its record", "[report]") {
  const ReportPage page(
      {"run", example("plate.toml"), "--seed", "77", "--set", "accuracy.error=0.1", "--set", "plan.objective=cost"});
  const std::vector<double> times = page.run.numbers("plan.times");
  const EstimateText pof = supported_digits(page.run.estimate("pof"), Notation::scientific);
  CHECK_THAT(
      page.html,
      says(fmt::format(
          "With 2 inspections at {} and {} years by magnetic, the probability of failure within the service life "
          "of 10 years is {} (95% interval {} to {})",
          times[0], times[1], pof.value, pof.low, pof.high)));
  CHECK_THAT(page.html, says("<td>Seed</td><td>77</td>") && says("rbmo " + page.run.text("version")) &&
                            says("<li>accuracy.error=0.1</li>") && says("kind = &quot;formula&quot;") &&
                            says("Signature") && !says("class=\"alert\""));
  const std::string seen = page.check_charts(
      {"risk", "growth", "plans", "map", "cost", "pod", "shares", "convergence", "validation", "training"});
  CHECK_THAT(seen, says("axis: risk linear Time (year)") && says("axis: risk logarithmic Probability of failure") &&
                       says("axis: growth logarithmic Crack size (mm)"));

  // The map's cell for a plan holds that plan's risk. The search's samples give it to some percent.
  const std::size_t start = page.html.find("id=\"data\">") + 10;
  const Run data{.out = page.html.substr(start, page.html.find("</script>", start) - start)};
  const auto index = [&](double time) {
    return static_cast<std::size_t>(std::lround(time / data.number("risk_map.times.1")));
  };
  const Run given = run_json({"evaluate", example("plate.toml"), "--at", "2,8"});
  CHECK(data.number(fmt::format("risk_map.pof.{}.{}", index(2), index(8) - index(2))) ==
        near(given.number("pof.value"), 0.2));
  CHECK(data.number("risk_map.pof.0.0") > data.number(fmt::format("risk_map.pof.{}.{}", index(4), index(3))));
}

TEST_CASE("A report says at its top that a limit is missed, a figure is not verified, or a warning was given",
          "[report]") {
  const ReportPage page({"evaluate", example("plate.toml"), "--at", "9", "--set", "service.flight=0.01", "--set",
                         "plan.max_sfpof=1e-7", "--no-certify", "--safe-stays-safe", "--set", "accuracy.error=0.3"},
                        1);
  CHECK_THAT(page.html.substr(0, page.html.find("<div id=\"charts\"")),
             says("The target was not met") && says("1e-7, NOT MET") && says("NOT VERIFIED on fresh samples") &&
                 says("href=\"#warnings\""));
  CHECK_THAT(page.html, says("<li>safe_stays_safe leaves out"));
  page.check_charts({"risk", "flight", "growth", "pod", "shares", "validation", "training"});
}

TEST_CASE("Titles and names stay text in the page, its scripts and the CSV files", "[report]") {
  const std::string markup = "</script><!--<img src=x><b>&amp;'", formula = "=1+1" + markup;
  const Scratch source;
  std::string study = read_bytes(example("plate.toml"));
  for (std::size_t at = 0; (at = study.find("methods.eddy")) != std::string::npos;)
    study.replace(at, 12, "methods.\"" + formula + "\"");
  const ReportPage page({"tradeoff", source.write("<b>.toml", study + "# " + markup), "--inspections", "1", "--repair",
                         "poor", "--no-certify", "--set", "title=" + markup, "--set", "units.time=" + markup, "--set",
                         "units.cost=\xFF" + markup, "--set", "accuracy.error=0.2"});
  CHECK_THAT(page.html, !says("<img") && !says("<b>") && !says("<!--"));
  CHECK_THAT(page.check_charts({"pof-by-count-0", "pof-by-count-1", "cost-by-count-0", "cost-by-count-1", "cost"}),
             says("title: %3C%2Fscript%3E%3C!--%3Cimg%20src%3Dx%3E%3Cb%3E%26amp%3B'\n"));
  CHECK_THAT(page.file("out/tradeoff.csv"), says("poor,\"'" + formula + "\",1,"));
}

TEST_CASE("A part that never fails has a report without faults", "[report]") {
  ReportPage({"run", example("plate.toml"), "--set", "model.life=1e9", "--set", "model.size=a0", "--set",
              "accuracy.error=0.3"})
      .check_charts({"risk", "growth", "pod"});
}

TEST_CASE("The exceedance curve is drawn", "[report]") {
  ReportPage({"exceedance", example("plate_uncertain_pod.toml"), "--at", "4,7", "--draws", "16", "--set",
              "accuracy.error=0.3"})
      .check_charts({"exceedance"});
}

TEST_CASE("The reports of update and prognose draw prior and posterior, and the remaining life", "[report]") {
  ReportPage({"update", example("panel.toml"), "--method", "laplace"})
      .check_charts({"posterior-0", "posterior-1", "sizes"});
  ReportPage(
      {"prognose", example("panel.toml"), "--set", "update.method=laplace", "--set", "prognosis.true_life=240000"})
      .check_charts({"remaining", "measured"});
}

TEST_CASE("The reports of a weld draw its calibration, and its depth after a measurement", "[report][weld]") {
  const Scratch folder;
  REQUIRE(run_program(folder, {"init", "toe.toml", "--kind", "weld"}).status == 0);
  const std::string study = (folder.path() / "toe.toml").string();
  ReportPage({"calibrate", study, "--set", "calibration.times=[10, 20]", "--set", "accuracy.error=0.1"})
      .check_charts({"reliability"});
  const ReportPage updated({"update", example("weld.toml"), "--method", "laplace", "--set",
                            "observations=[{time=8, value=0.9, method='eddy'}]", "--set", "update.times=[8, 12]"});
  CHECK_THAT(updated.check_charts({"posterior-0", "posterior-1", "posterior-2", "posterior-3", "posterior-4",
                                   "posterior-5", "sizes", "depths"}),
             says("Crack depth (mm)"));
}

TEST_CASE("The report of a POD fit draws the curve and the signals, and the test sees faults", "[report]") {
  const ReportPage page({"pod-fit", example("eddy_trials.csv"), "--size", "size", "--signal", "signal", "--threshold",
                         "35", "--log-signal"});
  CHECK_THAT(page.html, says("at most " + rounded(page.run.number("a90_95"))));
  page.check_charts({"pod", "signal"});

  const std::string seen = page.open(
      "console.error('planted'); { const c = Chart.getChart(document.querySelector('canvas')); "
      "c.data.datasets.forEach((one) => (one.data = [])); c.update(); }");
  CHECK_THAT(seen, says("fault: pod is empty"));
  CHECK_THAT(page.file("log"), says("CONSOLE") && says("planted"));
}

TEST_CASE("A report says that a surrogate stood in and shows it against the model", "[report]") {
  const ReportPage page({"evaluate", example("plate.toml"), "--at", "5", "--set", "accuracy.error=0.2", "--set",
                         "accuracy.max_model_runs=100"});
  CHECK_THAT(page.html, says("<li>A surrogate stood in") && !says("the error of sampling alone"));
  page.check_charts({"risk", "growth", "pod", "shares", "convergence", "surrogate"});
}

TEST_CASE("Every report of a plan lists what its figures rest on", "[report]") {
  Words command = GENERATE(Words{"evaluate", "--at", "6"}, Words{"exceedance", "--at", "6", "--draws", "16"},
                           Words{"tradeoff", "--inspections", "0", "--repair", "ideal"});
  command.insert(command.end(),
                 {example("fleet_flaw_mean.toml"), "--now", "5", "--safe-stays-safe", "--set", "accuracy.error=0.3"});
  CHECK_THAT(ReportPage(command).html, says("<li>The part has survived until 5 year") &&
                                           says("<li>The figures are averaged over the posterior") &&
                                           says("<li>A part that would have lasted") &&
                                           !says("<li>A surrogate stood in"));
}

TEST_CASE("The report of a structure has its plan, its ranking and a work list for each campaign", "[report]") {
  const ReportPage page({"run", example("rotor.toml"), "--set", "methods.ultrasonic.cost=1", "--set",
                         "structure.locations.0.name=<b>bore"});
  page.check_charts({"locations", "risk", "shares", "compared", "convergence"});
  CHECK_THAT(page.html,
             says("Locations, by their share of the risk") && says("each location planned alone") && !says("<b>bore"));
  const std::string sheet = page.html.substr(page.html.find("<section id=\"instructions\">"));
  for (const int campaign : {0, 1})
    CHECK_THAT(sheet, says(fmt::format("Campaign {}, at {} cycle", campaign + 1,
                                       page.run.number(fmt::format("campaigns.{}.time", campaign)))));
  CHECK_THAT(sheet, says("<td>bore-surface</td><td>eddy</td>") && says("<td>web</td><td>ultrasonic</td>"));
}

TEST_CASE("The report of 1,000 locations is small, and names each in its work list", "[report]") {
  const Scratch tables;
  std::string rows = "name,variables.stress.median\n";
  for (int l = 0; l < 1000; ++l) rows += fmt::format("frame-{}-stiffener-{},{}\n", l / 20, l % 20, 0.4 + 0.0002 * l);
  const std::string quick_model =
      "model={kind='formula', let=['k = 0.035 * (stress * waves)^3'], "
      "life='(1/sqrt(a0) - 0.2) / k', size='(1/sqrt(a0) - k*t)^-2'}";
  const ReportPage page({"evaluate", example("jacket.toml"), "--at", "8,12,16,20", "--set", "accuracy.error=0.3",
                         "--set", quick_model, "--set", "methods.eddy.sees=size", "--set", "plan.max_annual_pof=0.1",
                         "--set", "structure.locations=" + tables.write("welds.csv", rows)});
  CHECK(page.html.size() < 2'000'000);
  page.check_charts({"locations", "risk", "annual", "shares", "convergence"});
  CHECK_THAT(page.html.substr(page.html.find("Campaign 4, at 20")),
             says("frame-0-stiffener-0, frame-0-stiffener-1,") && says("frame-49-stiffener-19."));
}

TEST_CASE("The reports of policy and next draw the rule, and end with it in words", "[report][policy]") {
  const Words loose = {example("plate.toml"), "--set", "plan.step=2",   "--set",
                       "accuracy.error=0.2",  "--set", "service.year=1"};
  for (Words command : {Words{"policy"}, Words{"next", "--now", "2"}}) {
    command.insert(command.end(), loose.begin(), loose.end());
    const ReportPage page(command);
    CHECK_THAT(page.html, says("<th>best fixed plan</th>") && says("Signature"));
    CHECK_THAT(page.html.substr(page.html.find("<section id=\"instructions\">")),
               says("<td>inspect by magnetic</td>") && says("repair as-new, then"));
    CHECK_THAT(page.check_charts({"rule", "risk", "annual", "compared"}), says("axis: rule linear Time (year)"));
  }
}
