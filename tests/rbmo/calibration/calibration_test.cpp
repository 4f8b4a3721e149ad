#include <cmath>

#include "libcore/random.hpp"
#include "rbmo/calibration/cross_validation.hpp"
#include "rbmo/io/study/write_calibrated.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

/// The crack grows from 1 to e^4, by a factor of e in each 1 / rate.
const std::string exponential = R"toml(
[variables]
rate = { distribution = "lognormal", median = 30, log_sd = 1 }
a0 = 1
[model]
kind = "formula"
life = "(4 - ln(a0)) / rate"
size = "a0 * exp(rate*t)"
)toml";

/// Curves whose rate has the median 0.5 and the log sd 0.3, and whose error rises from band to band.
std::vector<calibration::TestCurve> simulate(std::size_t count, double stop) {
  RandomStream random(8);
  std::vector<calibration::TestCurve> curves;
  while (curves.size() < count) {
    calibration::TestCurve& curve =
        curves.emplace_back(calibration::TestCurve{std::to_string(curves.size()), {0}, {1}});
    const double rate = 0.5 * std::exp(0.3 * random.normal());
    for (int band = 0; band < 8 && curve.times.back() < stop; ++band) {
      const double time = 0.5 / rate * std::exp(0.05 * std::pow(4, band / 7.0) * random.normal());
      curve.times.push_back(curve.times.back() + time);
      curve.sizes.push_back(std::exp(0.5 * (band + 1)));
    }
  }
  return curves;
}

inference::UpdatingProblem problem_of(const std::vector<std::string>& settings = {}) {
  const Study study = test::study_of(exponential, settings);
  return {.inputs = study.inputs, .model = study.model};
}

std::vector<calibration::TestCurve> curves_in(const std::string& table, const std::string& keys) {
  const test::Scratch folder;
  const std::string file = folder.write("curves.csv", table);
  return test::study_of(exponential + "[calibration]\ncurves = '" + file + "'\n" + keys).calibration.get().curves;
}

}  // namespace

TEST_CASE("A model's error stretches the time in each band", "[calibrate]") {
  const std::string text = exponential +
                           "[model_error]\nsizes = [7.38905609893065]\nbias = [0.1, -0.2]\nsd = 0.5\ncorrelation = "
                           "0.6\nnormals = ['e1', 'e2']";
  const std::string normal = "={distribution='normal', mean=0, sd=1}";
  const Study study = test::study_of(text, {"variables.e1" + normal, "variables.e2" + normal});
  const auto growth = study.model->grow(std::vector<double>{2, 1, 1, -2});
  const double first = std::exp(0.1 + 0.5), second = std::exp(-0.2 + 0.5 * (0.6 - 0.8 * 2));
  CHECK(growth->life() == near(first + second, 1e-9));
  CHECK(growth->size(first / 2) == near(std::exp(1), 1e-9));
  CHECK(growth->size(first + second / 2) == near(std::exp(3), 1e-9));
  CHECK_THROWS_WITH(test::study_of(text, {"variables.e1" + normal, "variables.e2=0"}), says("mean 0 and sd 1"));
}

TEST_CASE("Calibration finds the scatter and the error that made the curves even with run-outs", "[calibrate]") {
  Context context;
  const auto fit = calibration::calibrate(problem_of(), simulate(300, GENERATE(100.0, 7.0)), {{0}, 8}, context);
  REQUIRE(fit.converged);
  CHECK(fit.variables[0].logarithmic);
  // Four standard errors.
  CHECK(fit.variables[0].centre == Approx(std::log(0.5)).margin(0.07));
  CHECK(fit.variables[0].spread == near(0.3, 0.17));
  CHECK(fit.error.sd.front() == near(0.05, 0.2));
  CHECK(fit.error.sd.back() == near(0.2, 0.2));
  CHECK(fit.error.correlation == Approx(0).margin(0.15));
}

TEST_CASE("Calibration finds an initial size that differs from curve to curve", "[calibrate]") {
  RandomStream random(9);
  std::vector<calibration::TestCurve> curves(100);
  for (auto& curve : curves) {
    const double z = random.normal(), a0 = 0.5 * std::exp(0.3 * z),
                 rate = 0.5 * std::exp(0.1 * z + 0.1 * random.normal());
    for (double time = 0; a0 * std::exp(rate * time) < 50; time += 0.1) {
      curve.times.push_back(time);
      curve.sizes.push_back(a0 * std::exp(rate * time));
    }
  }
  Context context;
  const auto fit = calibration::calibrate(problem_of({"variables.a0={distribution='lognormal', median=0.4, log_sd=1}"}),
                                          curves, {{0, 1}}, context);
  CHECK(fit.variables[1].centre == Approx(std::log(0.5)).margin(0.12));
  CHECK(fit.variables[1].spread == near(0.3, 0.28));
  CHECK(fit.correlations[0].rho == Approx(0.7).margin(0.2));
  CHECK(fit.error.sd[0] < 0.005);
}

TEST_CASE("Cross-validated intervals hold simulated lives as often as they say", "[calibrate]") {
  Context context;
  const auto curves = simulate(60, 100);
  const calibration::CalibrationOptions options{{0}, 8};
  const auto result = calibration::cross_validate(
      problem_of(), curves, options, calibration::calibrate(problem_of(), curves, options, context),
      {.observe = {std::exp(1), std::exp(2)}, .update = {inference::Method::laplace}}, RandomStream(1), context);
  CHECK(result.scored == 60);
  CHECK(result.held >= 48);        // Fewer has a chance of 0.6%.
  CHECK(result.half_width < 0.2);  // It would be 0.5 with no measurement.
}

TEST_CASE("Long and wide tables give the same curves", "[calibrate]") {
  const auto curves =
      GENERATE(curves_in("id,n,a\nB,20,2\nA,0,1\nA,10,2\nB,0,1\nA,15,3\n", "specimen = 'id'\ntime = 'n'\nsize = 'a'"),
               curves_in("a,B,A,note\n1,0,0,new\n2,20,10,\n3,,15,broke\n", "size = 'a'"),
               curves_in("n,B,A\n0,1,1\n20,2,NA\n10,,2\n15,,3\n", "time = 1"));
  REQUIRE(curves.size() == 2);
  CHECK(curves[0].times == std::vector<double>{0, 20});
  CHECK(curves[1].times == std::vector<double>{0, 10, 15});
  CHECK(curves[1].sizes == std::vector<double>{1, 2, 3});
}

TEST_CASE("Curves that cannot be fitted are refused with the reason", "[calibrate]") {
  CHECK_THROWS_WITH(curves_in("a,A\n1,0\n2,5\n", ""), says("how the curves are laid out"));
  CHECK_THROWS_WITH(curves_in("n,A\n0,3\n2,1\n", "time = 'n'"), says("curves.csv:3") && says("shrink"));
  Context context;
  CHECK_THROWS_WITH(calibration::calibrate(problem_of(), simulate(2, 100), {{0}}, context), says("it takes 3 curves"));
  CHECK_THROWS_WITH(calibration::calibrate(problem_of({"variables.idle=3"}), simulate(9, 100), {{0, 2}}, context),
                    says("nothing of 'idle'"));
  const auto twice = problem_of({"variables.load=1", "model.life=4/rate/load", "model.size=exp(rate*load*t)"});
  CHECK_THROWS_WITH(calibration::calibrate(twice, simulate(9, 100), {{0, 2}}, context),
                    says("cannot tell rate and load apart"));
}

TEST_CASE("The calibrated study of the coupons is ready for a prognosis", "[calibrate]") {
  const test::Scratch folder;
  const test::Run fit =
      test::run_program(folder, {"calibrate", test::example("coupons.toml"), "--json", "--out", "fit"});
  REQUIRE(fit.status == 0);
  CHECK(fit.number("variables.m.mean") == Approx(3).margin(0.08));
  CHECK(fit.number("run_outs") > 0);
  // The first coupon, which reached 25 mm near 94,000 cycles.
  folder.write("seen.csv", "cycles,size\n72000,15.36\n80000,17.86\n");
  const test::Run run = test::run_program(folder, {"prognose", "fit/calibrated.toml", "--observations", "seen.csv",
                                                   "--method", "laplace", "--true-life", "94000", "--json"});
  REQUIRE(run.status == 0);
  CHECK(run.number("metrics.held") == 2);
  CHECK(run.number("remaining_life.high") - run.number("remaining_life.low") < 0.3 * (94000 - 80000));
  CHECK(run.text("warnings") == "[]");
}

TEST_CASE("A calibrated study finds its solver from any folder", "[calibrate]") {
  const test::Scratch folder;
  const std::string file = folder.write("study.toml", R"(
title = "{study}"
[variables]
rate = { distribution = "lognormal", median = 1, log_sd = 1 }
[model]
kind = "external"
command = ["./solver", "{study}/a:{study}/b", "{{rate}}"]
critical_size = 10
)");
  CalibrateResult result;
  result.study = std::make_shared<Study>(load_study(file));
  const std::string text = io::calibrated_study(result), home = folder.path();
  CHECK_THAT(text, says('"' + home + "/./solver\""));
  CHECK_THAT(text, says('"' + home + "/a:" + home + "/b\""));
  CHECK_THAT(text, says("title = \"{study}\""));
}
