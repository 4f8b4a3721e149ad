#include <fmt/format.h>

#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/surrogate/competing_modes.hpp"
#include "rbmo/surrogate/master_curve.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

using sampling::Point;

/// Paris's law with an exponent of 3, up to a size of 30. `bend` makes a part's own curve differ from that.
struct ParisCrack : damage::Growth {
  double a0, k, bend;
  ParisCrack(double initial, double speed, double own = 0) : a0(initial), k(speed), bend(own) {}
  double life() const override { return (1 / std::sqrt(a0) - 1 / std::sqrt(30)) / k; }
  double size(double age) const override {
    return std::pow(1 / std::sqrt(a0) - k * age, -2) * (1 + bend * age / life());
  }
};

std::optional<surrogate::MasterCurve> master_of_cracks(double bend) {
  std::vector<Point> inputs, points;
  for (std::uint64_t i = 0; i < 30; ++i) {
    const Point& u = points.emplace_back(RandomStream(i).normals(2));
    inputs.push_back({std::exp(u[0]), 0.1 * std::exp(u[1])});
  }
  std::vector<surrogate::MasterCurve::Run> runs;
  for (const Point& x : inputs) runs.push_back({x, std::make_shared<ParisCrack>(x[0], x[1], bend * std::log(x[1]))});
  return surrogate::MasterCurve::of(runs, points, false, 5e-4);
}

void check_few_runs(const Run& run, const std::string& figure, const Estimate& truth) {
  CAPTURE(figure, run.err, run.estimate(figure).value, truth.value);
  CHECK(run.status == 0);
  CHECK(run.number("model_runs") <= 400);
  CHECK(run.estimate(figure).relative_error() <= 0.1);
  CHECK(errors_apart(run.estimate(figure), truth) < 4);
}

}  // namespace

TEST_CASE("Two failure modes are told apart, and one smooth mode is left whole", "[surrogate]") {
  const auto first = [](const Point& u) { return 2 - 0.7 * u[0] + 0.1 * u[1] * u[1] - 0.3 * u[2]; };
  const auto both = [&](const Point& u) { return std::min(first(u), 2.5 - u[3] - 0.2 * std::sin(u[0])); };
  std::vector<Point> points;
  std::vector<double> of_one, of_two;
  for (std::uint64_t i = 0; i < 120; ++i) {
    of_one.push_back(first(points.emplace_back(RandomStream(i).normals(4))));
    of_two.push_back(both(points.back()));
  }
  CHECK(surrogate::CompetingModes(points, of_one, 5e-4).count() == 1);
  const surrogate::CompetingModes fit(points, of_two, 5e-4);
  REQUIRE(fit.count() == 2);
  double squares = 0, expected = 0;
  for (std::uint64_t i = 0; i < 400; ++i) {
    const Point u = RandomStream(1000 + i).normals(4);
    squares += std::pow(fit.mean(u) - both(u), 2) / 400;
    expected += fit.variances({u})[0] / 400;
  }
  CHECK(std::sqrt(squares) < 0.005);  // One process errs by about 0.05.
  CHECK(squares < 25 * expected);
}

TEST_CASE("A master curve gives histories from sizes that no run had, and is refused for curves that differ",
          "[surrogate]") {
  const std::optional<surrogate::MasterCurve> master = master_of_cracks(0);
  REQUIRE(master);
  for (const double a0 : {1e-4, 0.5, 20.0}) {
    const ParisCrack truth(a0, 0.2);
    const auto stretch = master->stretch_of(Point{a0, 0.2}, {std::log(a0), std::log(2)}, truth.life());
    for (const double fraction : {0.0, 0.5, 0.99})
      CHECK(master->size(stretch, fraction) == near(truth.size(fraction * truth.life()), 1e-5));
  }
  CHECK_FALSE(master_of_cracks(0.05));
}

TEST_CASE("The plate with a second way to fail comes to 10 percent within 400 runs", "[surrogate]") {
  const Run run = run_json({"evaluate", example("plate.toml"), "--at", "none", "--set",
                            "variables.w={distribution='normal',mean=0,sd=1}", "--set",
                            "model.life='min((1/sqrt(a0) - 1/sqrt(30)) / k, 10*exp(2.5-w))'", "--set",
                            "accuracy.error=0.1", "--set", "accuracy.max_model_runs=400"});
  const double either = 1 - (1 - 0.0124756) * normal_cdf(2.5);  // The crack's own risk is from quadrature.
  check_few_runs(run, "pof", {either, either, either});
}

TEST_CASE("A tabulated curve with peak loads comes to 10 percent within 400 runs", "[surrogate][flights]") {
  // Both tables have kinks, and both start from a size of 0.
  const Scratch folder;
  const std::string study = folder.write("s.toml", R"toml(
variables.a0 = { distribution = "weibull", shape = 0.7, scale = 0.004 }
variables.Kc = { distribution = "normal", mean = 50, sd = 4 }
service = { life = 4000, flight = 1, peak_load = { distribution = "gumbel", location = 30, scale = 1 } }
methods.eddy.pod = { curve = "lognormal", median = 0.04, log_sd = 0.8 }
repairs.field.variables.a0 = { distribution = "exponential", mean = 0.01 }
plan.repair = "field"
[model]
kind = "curve"
growth = [[0, 0], [1000, 0.002], [2000, 0.005], [3000, 0.012], [4000, 0.03], [5000, 0.08], [6000, 0.2], [7000, 0.5]]
stress_intensity = [[0, 0], [0.01, 0.4], [0.05, 0.8], [0.2, 1.0], [0.3, 1.3], [0.5, 1.7]]
interpolation = "linear"
initial_size = "a0"
toughness = "Kc"
)toml");
  const Words plan = {"evaluate", study, "--at", "2000,3000"};
  const Run truth = run_json(plan + Words{"--set", "accuracy.error=0.02"});
  const Run run = run_json(plan + Words{"--set", "accuracy.error=0.1", "--set", "accuracy.max_model_runs=400"});
  for (const char* figure : {"pof", "pof_without_inspection", "max_sfpof"})
    check_few_runs(run, figure, truth.estimate(figure));
}

}  // namespace rbmo::test
