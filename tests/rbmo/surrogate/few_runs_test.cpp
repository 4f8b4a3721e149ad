#include <algorithm>
#include <cmath>

#include "libcore/files.hpp"
#include "libcore/normal.hpp"
#include "libcore/random.hpp"
#include "rbmo/surrogate/curves.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using test::Words;

namespace {

// The life is lognormal, and the size is a0 at the start and 10 at the end.
const std::string lognormal_life = R"toml(
[parameters]
c = { distribution = "lognormal", median = 1, log_sd = 0.1 }
[variables]
a0 = { distribution = "lognormal", median = 0.5, log_sd = 0.3 }
x = { distribution = "normal", mean = 0, sd = 1 }
y = { distribution = "normal", mean = 0, sd = 1 }
[model]
kind = "formula"
let = ["T = 10 * exp(0.4 * (2.5 - x))"]
life = "T"
size = "a0 * (10 / a0)^(t / T)"
[service]
life = 10
[methods.eddy]
pod = { curve = "exponential", mean = "3 * c" }
[plan]
repair = "ideal"
inspections = 1
step = 0.5
[accuracy]
error = 0.1
max_model_runs = 150
)toml";

test::Run run_with(Words words, const Words& overrides = {}) {
  const test::Scratch folder;
  if (!words[1].ends_with(".toml")) words.insert(words.begin() + 1, folder.write("study.toml", lognormal_life));
  for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
  return test::run_json(words);
}

// A 95% interval is about four standard errors wide, so half of its width beyond an end is four from the middle.
// A wide interval would hold anything, so its relative half width is bounded too.
void check_holds(const Estimate& found, double truth, double widest = 0.1) {
  CAPTURE(found.low, found.value, found.high, truth);
  CHECK(found.relative_error() <= widest);
  const double margin = (found.high - found.low) / 2;
  CHECK((found.low - margin <= truth && truth <= found.high + margin));
}

// The ripple is too fine to fit, and acts like noise. As y runs through it, it doubles the risk.
const std::string rough_life = "model.let=['T = 10 * exp(0.4 * (2.5 - x - 0.8 * sin(1000 * y)))']";

double rough_risk() {
  double sum = 0;
  for (int i = 0; i < 100; ++i) sum += normal_cdf(-2.5 + 0.8 * std::sin(0.0628318 * i)) / 100;
  return sum;
}

// The risk of `lognormal_life` with one inspection at time 5, by quadrature.
double inspected_risk() {
  double sum = 0;
  for (double x = 2.505; x < 8; x += 0.01) {
    const double part = 5 / (10 * std::exp(0.4 * (2.5 - x)));
    // The logarithm of the size over c is normal.
    const double mean = std::lerp(std::log(0.5), std::log(10.0), part), sd = std::hypot(0.3 * (1 - part), 0.1);
    for (double z = -6; z < 6; z += 0.25) {
      const double missed = part >= 1 ? 1 : std::exp(-std::exp(mean + sd * z) / 3);
      sum += 0.01 * 0.25 * std::exp(normal_log_pdf(x) + normal_log_pdf(z)) * missed;
    }
  }
  return sum;
}

}  // namespace

TEST_CASE("Curves are fitted within their own error bars even from a size of 0", "[surrogate]") {
  const double start = GENERATE(0.0, 0.2);
  const auto curve_at = [&](const sampling::Point& point) -> surrogate::Curve {
    return
        [=](double fraction) { return start + fraction * std::exp(0.3 * point[0] + fraction * (2 + 0.4 * point[1])); };
  };
  RandomStream random(3);
  std::vector<sampling::Point> points;
  std::vector<surrogate::Curve> curves;
  for (int i = 0; i < 60; ++i) curves.push_back(curve_at(points.emplace_back(random.normals(2))));
  const surrogate::Curves fitted(points, curves, 1e-3);
  for (int i = 0; i < 20; ++i) {
    const sampling::Point point{2 * random.uniform() - 1, 2 * random.uniform() - 1};
    const double fraction = 0.1 + 0.9 * random.uniform();
    CHECK(fitted.value(fitted.coefficients(point), fraction, 0) == near(curve_at(point)(fraction), 0.01));
    CHECK(fitted.value(fitted.coefficients(point), 0.9, 0.1) == near(std::exp(0.1) * curve_at(point)(0.9), 0.01));
    CHECK(fitted.error(point, curve_at(point)) < 4 * std::sqrt(fitted.variances({point})[0]));
  }
}

TEST_CASE("The plate with poor repair comes to 10 percent within 400 runs", "[surrogate]") {
  const test::Run run =
      run_with({"evaluate", test::example("plate.toml"), "--at", "2,4,6,8", "--method", "magnetic", "--repair", "poor"},
               {"accuracy.error=0.1", "accuracy.max_model_runs=400"});
  REQUIRE(run.status == 0);
  CHECK(run.number("model_runs") <= 400);
  CHECK(run.number("stand_in.tested_on") >= 24);
  check_holds(run.estimate("pof"), 0.0012088);  // By quadrature.
  check_holds(run.estimate("expected_repairs"), 0.61171);
  check_holds(run.estimate("pof_without_inspection"), 0.0124756);
}

TEST_CASE("Every planning command keeps to the budget and is right", "[surrogate]") {
  const auto run = [](const Words& words) {
    CAPTURE(words);
    test::Run done = run_with(words);
    CAPTURE(done.err);
    REQUIRE(done.status == 0);
    CHECK(done.number("model_runs") <= 150);
    return done;
  };
  check_holds(run({"sample", "--quiet"}).estimate("pof_without_inspection"), normal_cdf(-2.5));
  check_holds(run({"exceedance", "--at", "5", "--draws", "16"}).estimate("pof"), inspected_risk());
  const Estimate best = run({"optimize", "--quiet"}).estimate("pof");
  CHECK(best.low < inspected_risk());
  CHECK(best.relative_error() <= 0.1);
  const test::Run shared = run({"tradeoff", "--inspections", "1", "--sweep", "methods.eddy.cost=1,2"});
  check_holds(shared.estimate("rows.2.pof"), normal_cdf(-2.5));
  CHECK(shared.number("stand_in.runs") + 2 * 4 == shared.number("model_runs"));  // Two probes for each variable.
  const test::Run apart = run({"tradeoff", "--inspections", "0", "--sweep", "variables.x.mean=0,0.5"});
  check_holds(apart.estimate("rows.1.pof"), normal_cdf(-2));
}

TEST_CASE("A surrogate gives the same digits on any threads", "[surrogate]") {
  const test::Run one = run_with({"evaluate", "--at", "5", "--threads", "1"});
  check_holds(one.estimate("pof"), inspected_risk());
  CHECK(one.text("pof") == run_with({"evaluate", "--at", "5", "--threads", "3"}).text("pof"));
}

TEST_CASE("What a surrogate cannot fit goes into the interval", "[surrogate]") {
  const double truth = rough_risk();
  const test::Run run = run_with({"sample", "--seed", GENERATE("1", "2", "3")}, {rough_life});
  CHECK(run.status == 1);
  CHECK_THAT(run.err, says("max_model_runs"));
  CHECK(run.number("model_runs") <= 150);
  CHECK(run.number("model_runs") >= 150 - 150.0 / 16);  // The rest was held back to follow up probes.
  CHECK(run.number("stand_in.rms_error.life") > 0.1);
  CHECK(run.estimate("pof_without_inspection").low <= truth);
  CHECK(run.estimate("pof_without_inspection").high >= truth);
  // The ripple moves u by 0.8 at most, so a bound of twice that is as wide as it can justify.
  CHECK(run.estimate("pof_without_inspection").high < normal_cdf(-2.5 + 1.6));
}

TEST_CASE("The true model is sampled from a surrogate's proposals if the surrogate misses the accuracy",
          "[surrogate]") {
  const test::Run run =
      run_with({"tradeoff", "--inspections", "0"}, {rough_life, "accuracy.error=0.25", "accuracy.max_model_runs=6000"});
  CHECK(run.status == 0);
  CHECK(run.number("model_runs") >= run.number("stand_in.runs") + 512);
  CHECK(run.number("model_runs") <= 6000);
  check_holds(run.estimate("rows.0.pof"), rough_risk(), 0.25);
}

TEST_CASE("A surrogate follows parts that never fail or have failed from the start", "[surrogate]") {
  const auto check = [](const std::string& life, double truth) {
    const test::Run run = run_with({"sample", "--quiet"}, {"model.life='" + life + "'"});
    CAPTURE(life, run.err);
    check_holds(run.estimate("pof_without_inspection"), truth, 1);
  };
  check("if(y < 0, 1/0, T)", normal_cdf(-2.5) / 2);
  check("if(y > 2.2, 0, T)", 1 - normal_cdf(2.5) * normal_cdf(2.2));
}

TEST_CASE("The worst flight allows for the error in the slope of the life", "[surrogate]") {
  // The ripple hardly moves a life, but it crowds lives together, and so doubles the risk in some flights.
  const std::string rippled = "model.let=['T = 10 * exp(0.4 * (2.5 - x - 0.005 * sin(100 * x)))']";
  const test::Run run =
      run_with({"evaluate", "--at", "0"}, {rippled, "service.flight=0.001", "accuracy.max_model_runs=40"});
  CHECK(run.number("stand_in.rms_error.life_slope") > 0.15);
  CHECK(run.estimate("max_sfpof").high > 1.3 * run.number("max_sfpof.value"));
  CHECK(run.estimate("max_sfpof").high < 4 * run.number("max_sfpof.value"));
}

TEST_CASE("A budget that is too small for any surrogate is refused before a run", "[surrogate]") {
  const test::Run run = run_with({"evaluate", "--at", "5"}, {"accuracy.max_model_runs=20"});
  CHECK(run.status == 1);
  CHECK_THAT(run.err, says("too small") && says("at least 34"));
  CHECK(run_with({"evaluate", "--at", "5", "--no-certify"}).status == 2);
}

TEST_CASE("An ample budget goes to the true model and a surrogate takes over if it runs out", "[surrogate]") {
  const test::Run ample = run_with({"evaluate", "--at", "5"}, {"accuracy.max_model_runs=200000"});
  CHECK(ample.status == 0);
  CHECK_FALSE(ample.has("stand_in"));
  const test::Run spent =
      run_with({"evaluate", "--at", "5"}, {"accuracy.max_model_runs=200000", "accuracy.error=0.0002"});
  CHECK(spent.has("stand_in"));
  CHECK(spent.number("model_runs") <= 200000);
  check_holds(spent.estimate("pof"), inspected_risk(), 0.02);
}

TEST_CASE("A solver's second tries count against the budget and its runs serve again", "[surrogate]") {
  const test::Scratch folder;
  // The size is 1 at the start and 10 at the life. With a second argument, every first try fails.
  folder.write("solver.sh",
               "here=$(dirname \"$0\"); echo >> \"$here/calls\"\n"
               "if [ -n \"$2\" ] && mkdir \"$here/tried$1\"; then exit 1; fi\n"
               "echo 'time size'; echo '0 1'; echo \"$1 10\"\n");
  const std::string study = folder.write("study.toml", R"(
[variables]
T = { distribution = "lognormal", median = 20, log_sd = 0.3 }
[model]
kind = "external"
command = ["sh", "{study}/solver.sh", "{{T}}"]
critical_size = 10
[service]
life = 10
[accuracy]
error = 0.1
max_model_runs = 40
)");
  const auto calls = [&] { return std::ranges::count(read_bytes(folder.path() / "calls"), '\n'); };
  const test::Run first = test::run_program(folder, {"sample", study, "--json"});
  check_holds(first.estimate("pof_without_inspection"), normal_cdf(std::log(0.5) / 0.3));
  CHECK(first.number("model_runs") == calls());
  CHECK(calls() <= 40);
  CHECK_FALSE(std::filesystem::exists(folder.path() / "study.out" / "samples.h5"));

  const test::Run again = test::run_program(folder, {"sample", study, "--json"});
  CHECK(again.number("model_runs") == 0);
  CHECK(again.text("pof_without_inspection") == first.text("pof_without_inspection"));

  folder.write("calls", "");
  test::run_program(folder, {"sample", study, "--set", "model.command=['sh', '{study}/solver.sh', '{{T}}', 'flaky']"});
  CHECK(calls() > 30);
  CHECK(calls() <= 40);
}
