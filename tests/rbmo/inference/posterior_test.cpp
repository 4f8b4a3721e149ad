#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/inference/mcmc.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

/// ln size = a + rate t, and the part fails when that reaches 5.
const std::string growing = R"toml(
[variables]
a = { distribution = "normal", mean = 0, sd = 1 }
rate = 0.2
[model]
kind = "formula"
life = "(5 - a) / rate"
size = "exp(a + rate*t)"
[service]
life = 10
[methods.eddy]
pod = { curve = "lognormal", median = 2, log_sd = 0.5 }
)toml";

const std::string two_normals = R"toml(
[variables]
x = { distribution = "normal", mean = 0, sd = 1 }
y = { distribution = "normal", mean = 0, sd = 1 }
[model]
kind = "limit-state"
g = "2.5 - x"
)toml";

test::Run update(const std::string& study, std::vector<std::string> options = {}, const std::string& table = "") {
  const test::Scratch folder;
  folder.write("seen.csv", table);
  options.insert(options.begin(), {"update", folder.write("study.toml", study), "--json"});
  return test::run_program(folder, options);
}

/// The mean of f under a standard normal prior and this likelihood, by the midpoint rule.
template <class Likelihood, class Function>
double posterior_mean(const Likelihood& likelihood, const Function& f) {
  double sum = 0, mass = 0;
  for (int i = -8000; i < 8000; ++i) {
    const double x = (i + 0.5) / 1000, weight = std::exp(-x * x / 2) * likelihood(x);
    mass += weight;
    sum += weight * f(x);
  }
  return sum / mass;
}

}  // namespace

TEST_CASE("An inspection that found nothing weighs a part by its chance of being missed", "[updating]") {
  const bool found = GENERATE(false, true);
  const auto likelihood = [&](double a) {
    return a + 1 < 5 ? normal_cdf((found ? 1 : -1) * (a + 1 - std::log(2)) / 0.5) : 0;
  };
  const std::string study = growing + "[[observations]]\ntime = 5\nfound = " + (found ? "true" : "false");
  const double mean = posterior_mean(likelihood, [](double a) { return a; });
  const test::Run run = update(study);
  REQUIRE(run.status == 0);
  CHECK(run.number("posterior.a.mean") == Approx(mean).margin(1e-3));
  CHECK(run.number("pof.value") == near(posterior_mean(likelihood, [](double a) { return a > 3; }), 0.1));
  CHECK(update(study, {"--method", "laplace"}).number("posterior.a.mean") == Approx(mean).margin(0.25));
}

TEST_CASE("Chains follow a thin curved ridge and visit both of two modes", "[updating]") {
  const std::string method = GENERATE("mcmc", "grid");
  // y is integrated out in closed form.
  const auto ridge = [](double x) { return std::exp(-std::pow(1 - x * x / 2, 2) / (2 * 1.0001)); };
  const test::Run curved =
      update(two_normals + "[[observations]]\nof = 'y + x^2/2'\nvalue = 1\nsd = 0.01", {"--method", method});
  REQUIRE(curved.status == 0);
  CHECK(curved.number("posterior.x.sd") ==
        near(std::sqrt(posterior_mean(ridge, [](double x) { return x * x; })), 0.04));
  CHECK(curved.number("pof.value") == near(posterior_mean(ridge, [](double x) { return x > 2.5; }), 0.1));

  const auto modes = [](double x) { return std::exp(-std::pow(((x - 0.2) * (x - 0.2) - 4) / 0.5, 2) / 2); };
  const test::Run split =
      update(two_normals + "[[observations]]\nof = '(x - 0.2)^2'\nvalue = 4\nsd = 0.5", {"--method", method});
  REQUIRE(split.status == 0);
  CHECK(split.number("posterior.x.mean") == Approx(posterior_mean(modes, [](double x) { return x; })).margin(0.16));
  CHECK(split.number("pof.value") == near(posterior_mean(modes, [](double x) { return x > 2.5; }), 0.1));
}

TEST_CASE("The posterior risk reaches far into the tail and its intervals hold the truth", "[updating]") {
  const std::string study = two_normals + "[[observations]]\nof = 'x'\nvalue = -1\nsd = 0.5\n";
  const double exact = normal_cdf(-(2.5 + 0.8) / std::sqrt(0.2));  // 8e-14
  int held = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    const Estimate pof = update(study, {"--seed", std::to_string(seed)}).estimate("pof");
    CHECK(pof.relative_error() <= 0.05);
    held += pof.low <= exact && exact <= pof.high ? 1 : 0;
  }
  CHECK(held >= 8);  // Fewer has a chance of 1%.
}

TEST_CASE("R-hat and the effective size match an autoregressive series", "[updating]") {
  RandomStream random(2);
  std::vector<std::vector<double>> chains(8);
  for (auto& chain : chains) {
    for (double x = random.normal(); chain.size() < 5000; x = 0.8 * x + 0.6 * random.normal()) chain.push_back(x);
  }
  CHECK(inference::mixing_of(chains).effective_size == near(40000 * 0.2 / 1.8, 0.15));
  CHECK(inference::mixing_of(chains).r_hat < 1.005);
  for (double& x : chains[0]) x += 2;
  CHECK(inference::mixing_of(chains).r_hat == near(std::sqrt(1 + 4.0 * 7 / 64 * 16 / 15), 0.03));
}

TEST_CASE("A measurement that the model cannot explain is named and gives no NaN", "[updating]") {
  const std::string method = GENERATE("laplace", "mcmc", "grid");
  const std::string wrong = GENERATE("3", "1e6");
  const test::Run run = update(growing + "[[observations]]\nfile = 'seen.csv'\nsd = 0.05", {"--method", method},
                               "time,size\n0,1.0\n1,1.22\n2," + wrong + "\n3,1.82\n");
  CHECK_THAT(run.text("warnings.0"), says("cannot explain") && says("seen.csv:4"));
  CHECK(std::isfinite(run.number("posterior.a.mean")));
  if (wrong == "3") CHECK(!run.has("warnings.1"));
}

TEST_CASE("Observations in a file are those in the study and threads change no digit", "[updating]") {
  const std::string listed =
      "observations = [{time = 1, value = 1.5, sd = 0.2}, {time = 2, method = 'eddy', found = false}]\n";
  const test::Run one = update(listed + growing, {"--method", "mcmc", "--threads", "1"});
  const test::Run other =
      update(growing, {"--method", "mcmc", "--threads", "3", "--observations", "seen.csv", "--sd", "0.2"},
             "Time (year);Size (mm);found\n1;1,5;\n2;;no\n");
  CHECK(one.text("posterior") == other.text("posterior"));
  CHECK(one.text("pof") == other.text("pof"));
}

TEST_CASE("Wrong evidence is refused with its place", "[updating]") {
  const auto [setting, words] = GENERATE(table<std::string, std::string>({
      {"observations=[{of='size', value=1, sd=1}]", "observations.0.time"},
      {"observations=[{time=1, value=1, sd=0}]", "observations.0.sd"},
      {"observations=[{of='b', value=1, sd=1}]", "observations.0.of"},
      {"observations=[{of='a', time=1, value=1, sd=1}]", "only with"},
      {"observations=[{time=1, found=false, method='edy'}]", "did you mean 'eddy'"},
      {"observations=[{time=1, found=false, value=1}]", "found nothing"},
      {"findings=[{time=1, clear=3}]", "[parameters]"},
      {"constraints=[{of='3', mean=3}]", "constraints.0.of"},
      {"update.chain=3", "chains"},
  }));
  const test::Scratch folder;
  const test::Run run = test::run_program(folder, {"check", folder.write("study.toml", growing), "--set", setting});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says(words));
}

TEST_CASE("An empty cell in a file of observations is refused by its line and its column", "[updating]") {
  const auto [row, words] = GENERATE(table<std::string, std::string>({
      {",1.5", "seen.csv:3: time is missing: give it in this row"},
      {"n/a,1.5", "seen.csv:3: time is missing: give it in this row"},
      {"2,", "seen.csv:3: value is missing: give it in this row"},
  }));
  const test::Run run =
      update(growing + "[[observations]]\nfile = 'seen.csv'\nsd = 0.05", {}, "time,size\n1,1.2\n" + row + "\n3,1.9\n");
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says(words));
}

TEST_CASE("Update says when it cannot meet a constraint or a budget or use a grid", "[updating]") {
  const std::string method = GENERATE("laplace", "mcmc", "grid");
  const test::Run unreachable = update(two_normals + "[[constraints]]\nof = 'x^2'\nmean = -1", {"--method", method});
  CHECK(unreachable.status == 1);
  CHECK_THAT(unreachable.err, says("no distribution meets the constraints"));
  const test::Run poor = update(growing + "[[observations]]\ntime = 1\nvalue = 1\nsd = 1",
                                {"--method", method, "--set", "accuracy.max_model_runs=5"});
  CHECK(poor.status == 1);
  CHECK_THAT(poor.err, says("max_model_runs"));
  if (method == "grid")
    CHECK(update(two_normals, {"--method", method, "--set", "variables.z={distribution='normal', mean=0, sd=1}"})
              .status == 2);
}

TEST_CASE("A budget that runs out in the search for a design point is reported as spent", "[updating]") {
  const std::string study = two_normals + "[[observations]]\nof = 'x'\nvalue = -1\nsd = 0.5\n";
  const test::Run run = update(study, {"--method", "laplace", "--set", "accuracy.max_model_runs=2"});
  CHECK(run.status == 1);
  CHECK_THAT(run.err, says("accuracy.max_model_runs is 2") && !says("design point"));
}

TEST_CASE("A curved transport map is inverted exactly", "[updating]") {
  RandomStream random(6);
  std::vector<inference::Point> points;
  for (int i = 0; i < 1000; ++i) {
    const std::vector<double> z = random.normals(3);
    points.push_back({0.5 * z[0], z[1] + z[0], 0.1 * z[1] * z[1] + 0.01 * z[2]});
  }
  const inference::TransportMap transport(inference::equally_weighted(points), 1000, {.parameter_count = 1});
  for (int i = 0; i < 100; ++i) {
    inference::Point v = random.normals(3);
    for (double& element : v) element *= 3;
    inference::Point u = v;
    transport.apply(u);
    const inference::Point back = transport.invert(u);
    for (std::size_t k = 0; k < 3; ++k) CHECK(back[k] == Approx(v[k]).margin(1e-8));
  }
}

TEST_CASE("A measurement that pulls the posterior to where the model has no answer is named", "[updating]") {
  const std::string method = GENERATE("laplace", "grid");
  const test::Run run =
      test::run_json({"update", test::example("panel.toml"), "--method", method, "--set",
                      "observations=[{time=33062, value=10, sd=0.3}, {time=55101, value=110, sd=0.3}]"});
  CHECK(run.status != 2);
  CHECK_THAT(run.text("warnings"), says("cannot explain observations.1"));
  CHECK(std::isfinite(run.number("posterior.m.mean")));
}

TEST_CASE("Laplace's method warns of a posterior that is far from normal", "[updating]") {
  const test::Run run =
      update(two_normals + "[[observations]]\nof = 'y + x^2/2'\nvalue = 0.5\nsd = 0.01", {"--method", "laplace"});
  CHECK_THAT(run.text("warnings"), says("far from normal"));
}
