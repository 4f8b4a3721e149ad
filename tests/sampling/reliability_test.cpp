#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/reliability_methods.hpp"
#include "sampling/monte_carlo.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::sampling;
using Method = ReliabilityMethod;
using Span = std::span<const double>;

namespace {

rbmo::analysis::MethodResult analyse(const LimitState& state, Method method, const Accuracy& accuracy = {},
                                     std::uint64_t seed = 1) {
  Context context;
  return rbmo::analysis::run_method(state, method, accuracy, RandomStream(seed), context);
}

// P(u0 >= edge(u1)), by the trapezium rule.
template <typename Edge>
double beyond(const Edge& edge) {
  double sum = 0;
  for (double u = -10; u < 10; u += 0.002) sum += 0.002 * std::exp(normal_log_pdf(u)) * normal_cdf(-edge(u));
  return sum;
}

const LimitState parabola{2, [](Span u) { return 2.5 + 0.2 * u[1] * u[1] - u[0]; }};
const double parabola_pof = beyond([](double u) { return 2.5 + 0.2 * u * u; });

// At 5% and 95%, an error of 10% is four standard errors.
void check_accurate(const Reliability& found, double truth) {
  CHECK(found.stopped_because == StopReason::accurate);
  CHECK(found.pof.relative_error() <= 0.05);
  CHECK(found.pof.value == near(truth, 0.1));
}

double root_of_first(Span u) {
  if (u[0] < -4) throw ModelError("NaN");
  return std::sqrt(u[0] + 4);
}

std::string study_with(const std::string& g) {
  return "[variables]\nx = { distribution = 'normal', mean = 10, sd = 2 }\nc = 3\n"
         "y = { distribution = 'normal', mean = 1, sd = 1 }\n[model]\nkind = 'limit-state'\ng = '" +
         g + "'\n";
}

test::Run run_on(const std::string& study, std::vector<std::string> options = {}) {
  const test::Scratch folder;
  options.insert(options.begin(), {"reliability", folder.write("study.toml", study)});
  return test::run_json(options);
}

}  // namespace

TEST_CASE("FORM is exact for any plane however g is scaled and ignores unused variables", "[reliability]") {
  RandomStream random(7);
  for (int trial = 0; trial < 30; ++trial) {
    const double beta = 4 * random.normal(), angle = 7 * random.uniform(), scale = std::exp(20 * random.normal());
    const auto g = [&](Span u) {
      return scale * std::sinh((beta - std::cos(angle) * u[0] - std::sin(angle) * u[2]) / 2);
    };
    const FormResult found = form({4, g});
    REQUIRE(found.found);
    CHECK(found.beta == Approx(beta).margin(1e-6));
    CHECK(found.direction[0] == Approx(std::cos(angle)).margin(1e-4));
    CHECK(found.design_point[1] == 0);
    CHECK(found.others.empty());
  }
}

TEST_CASE("FORM leaves a saddle at the origin and finds both design points", "[reliability]") {
  const FormResult found = form({2, [](Span u) { return 3 - u[0] * u[1]; }});
  CHECK(found.beta == near(std::sqrt(6), 1e-6));
  REQUIRE(found.others.size() == 1);
  CHECK(found.others[0].design_point[0] == near(-found.design_point[0], 1e-3));
}

TEST_CASE("FORM backs off from where the model has no answer", "[reliability]") {
  CHECK(form({1, [](Span u) { return root_of_first(u) - 0.5; }}).beta == near(3.75, 1e-6));
}

TEST_CASE("FORM finds no design point where g never changes its sign", "[reliability]") {
  CHECK_FALSE(form({2, [](Span) { return 1.0; }}).found);
  CHECK_FALSE(form({1, [](Span u) { return std::exp(u[0]); }}).found);
  CHECK_FALSE(form({1, [](Span u) { return std::pow(u[0] - 2, 2); }}).found);
  CHECK_FALSE(form({2, [](Span u) { return 1 + normal_cdf(u[0]) - normal_cdf(u[1]); }}).found);
}

TEST_CASE("FORM says that a corner is one and SORM refuses it", "[reliability]") {
  const LimitState corner{2, [](Span u) { return std::max(2 - u[0], 3 - u[1]); }};
  CHECK(form(corner).beta == near(std::sqrt(13), 1e-3));
  CHECK_FALSE(form(corner).smooth);
  CHECK_THROWS_AS(analyse(corner, Method::sorm), TargetError);
}

TEST_CASE("SORM finds the curvatures whichever side fails", "[reliability]") {
  const double side = GENERATE(1.0, -1.0);
  const LimitState turned{
      3, [=](Span u) {
        return side * parabola.g(Point{0.6 * u[0] + 0.8 * u[1], 0.8 * (0.8 * u[0] - 0.6 * u[1]) + 0.6 * u[2]});
      }};
  const SormResult found = sorm(turned, form(turned));
  CHECK(found.curvatures.front() + found.curvatures.back() == Approx(side * 0.4).margin(1e-4));
  CHECK(found.curvatures.front() * found.curvatures.back() == Approx(0).margin(1e-4));
  const auto tail = [&](double pof) { return side > 0 ? pof : 1 - pof; };
  CHECK(tail(*found.breitung) == near(normal_cdf(-2.5) / std::sqrt(2), 1e-3));
  CHECK(tail(*found.pof) == near(parabola_pof, 0.02));
}

TEST_CASE("Every method that samples meets the accuracy with the same digits on any threads", "[reliability]") {
  const Method method = GENERATE(Method::automatic, Method::monte_carlo, Method::importance, Method::subset,
                                 Method::asis, Method::kriging);
  CAPTURE(method);
  rbmo::analysis::MethodResult one, three;
  with_threads(1, [&] { one = analyse(parabola, method); });
  with_threads(3, [&] { three = analyse(parabola, method); });
  check_accurate(one.reliability, parabola_pof);
  CHECK(one.form.beta == near(2.5, 0.01));
  CHECK(one.reliability.pof.high == three.reliability.pof.high);
  CHECK(one.reliability.runs == three.reliability.runs);
  CHECK(one.form.design_point == three.form.design_point);
}

TEST_CASE("The automatic method is right on awkward limit states", "[reliability]") {
  const auto check = [](const LimitState& state, double truth) {
    CAPTURE(truth);
    check_accurate(analyse(state, Method::automatic).reliability, truth);
  };
  check({1, [](Span u) { return 9 - u[0]; }}, normal_cdf(-9));
  check({2, [](Span u) { return u[0] - 1; }}, normal_cdf(1));
  check({2, [](Span u) { return 25 - u[0] * u[0] - u[1] * u[1]; }}, std::exp(-12.5));
  check({3, [](Span u) { return u[0] > 4.5 ? -1.0 : 1.0; }}, normal_cdf(-4.5));
  check({3, [](Span u) { return u[0] > 4.5 ? -infinity : 5 - u[1]; }}, normal_cdf(-4.5) + normal_cdf(-5));
  check({2, [](Span u) { return 3 + 300 * std::pow(u[1], 4) - u[0]; }},
        beyond([](double u) { return 3 + 300 * std::pow(u, 4); }));
  check({100, [](Span u) { return 4 - std::accumulate(u.begin(), u.end(), 0.0) / 10; }}, normal_cdf(-4));
  check({10, [](Span u) { return 4.5 - std::ranges::max(u); }}, 10 * normal_cdf(-4.5));
}

TEST_CASE("The intervals of the automatic method hold as often as they claim", "[reliability]") {
  const LimitState two_ways{2, [](Span u) { return std::min(parabola.g(u), 3 + u[0]); }};
  const double truth = parabola_pof + normal_cdf(-3);
  int held = 0;
  for (int seed = 1; seed <= 100; ++seed) {
    const Estimate pof = analyse(two_ways, Method::automatic, {}, seed).reliability.pof;
    REQUIRE(pof.relative_error() <= 0.05);
    held += pof.low <= truth && truth <= pof.high;
  }
  CHECK(held >= 87);  // True 95% intervals fall short of this once in 2,000 times.
}

TEST_CASE("Adaptive kriging needs fewer runs than AK-MCS on the four-branch function", "[reliability]") {
  const auto g = [](Span u) {
    const double along = (u[0] + u[1]) / std::sqrt(2), across = u[0] - u[1];
    return std::min(3 + 0.1 * across * across - std::abs(along), 6 / std::sqrt(2) - std::abs(across));
  };
  const Reliability found = analyse({2, g}, Method::kriging).reliability;
  check_accurate(found, 2 * beyond([](double u) { return std::abs(u) < 3 ? 3 + 0.2 * u * u : 0; }));
  CHECK(found.runs <= 126);
}

TEST_CASE("No method goes past its budget of runs or miscounts them", "[reliability]") {
  const auto method = static_cast<Method>(GENERATE(range(0, 8)));
  const std::size_t limit = GENERATE(1, 2, 5, 30, 150, 1000, 9000);
  CAPTURE(method, limit);
  RunBudget counter;
  try {
    const rbmo::analysis::MethodResult analysis =
        analyse(metered(parabola, counter), method, {.max_model_runs = limit});
    const Reliability& found = analysis.reliability;
    CHECK(found.runs + (analysis.check ? analysis.check->runs : 0) == counter.spent());
    CHECK((found.pof.value >= 0 && found.pof.value <= 1));
    if (method != Method::form && method != Method::sorm) {
      CHECK((found.pof.low <= 1.1 * parabola_pof && 0.9 * parabola_pof <= found.pof.high));
      if (found.stopped_because == StopReason::accurate) check_accurate(found, parabola_pof);
      // Plain sampling meets some 38 failures in this many runs, for an error of a third. No method may be far worse.
      if (limit == 9000) CHECK(found.pof.relative_error() < 0.5);
    }
  } catch (const TargetError& error) {
    CHECK_THAT(error.what(), says("max_model_runs"));
    CHECK(limit <= 30);
  }
  CHECK(counter.spent() <= limit);
}

TEST_CASE("Certain failure gives 1 and a constant safe g reaches no failure", "[reliability]") {
  const Method method = GENERATE(Method::automatic, Method::monte_carlo, Method::subset, Method::asis, Method::kriging);
  CAPTURE(method);
  const Reliability certain = analyse({2, [](Span u) { return u[0] - 5000; }}, method).reliability;
  CHECK(certain.pof.value == Approx(1).margin(method == Method::kriging ? 0.01 : 0));
  CHECK(certain.pof.high <= 1);
  const Reliability never = analyse({2, [](Span) { return 1.0; }}, method, {.max_model_runs = 50'000}).reliability;
  CHECK(never.stopped_because == StopReason::no_failure);
  CHECK(never.pof.high > 0);
  // Samples bound the probability, with 2,000 of them to 0.002. A surrogate that has met no failure bounds nothing.
  CHECK((method == Method::kriging ? never.pof.high == 1 : never.pof.high < 0.01));
}

TEST_CASE("A binomial interval without failures has its closed form", "[reliability]") {
  CHECK(binomial_estimate(0, 500, 0.9).high == near(1 - std::pow(0.05, 1.0 / 500), 1e-12));
  CHECK(binomial_estimate(500, 500, 0.9).low == near(std::pow(0.05, 1.0 / 500), 1e-12));
}

TEST_CASE("The reliability command names the design point and the importance of correlated variables",
          "[reliability]") {
  const std::string correlated = "[[correlations]]\nbetween = ['x', 'y']\nrho = 0.5\n";
  const test::Run both = run_on(study_with("x - c*y") + correlated, {"--method", "form"});
  CHECK(both.number("beta") == near(7 / std::sqrt(4 + 9 - 6), 1e-6));
  CHECK(both.number("design_point.x") == near(3 * both.number("design_point.y"), 1e-6));
  CHECK(both.number("importance.y") == near(9.0 / 13, 1e-5));
  CHECK(both.text("pof.low") == "null");
  CHECK(run_on(study_with("4 - y") + correlated).number("importance.x") == Approx(0).margin(1e-8));
}

TEST_CASE("The reliability command holds a life against the service life", "[reliability]") {
  const test::Run run = test::run_json({"reliability", test::example("plate.toml")});
  REQUIRE(run.status == 0);
  CHECK(run.estimate("pof").relative_error() <= 0.02);
  CHECK(run.number("pof.value") == near(0.0124756, 0.04));
}

TEST_CASE("The reliability command says why it has no good figure", "[reliability]") {
  const auto check = [](const test::Run& run, int status, const std::string& words) {
    CHECK(run.status == status);
    CHECK_THAT(run.err, says(words));
  };
  check(run_on(study_with("c"), {"--method", "subset"}), 1, "no failure was reached");
  check(run_on(study_with("exp(x)"), {"--method", "form"}), 1, "no design point");
  check(run_on(study_with("x - c"), {"--set", "accuracy.max_model_runs=300"}), 1, "max_model_runs");
  check(run_on(study_with("sqrt(y)")), 2, "y = -");
  check(run_on(study_with("x"), {"--method", "from"}), 2, "form");
  check(run_on(study_with("3 - abs(y - 1)"), {"--method", "form"}), 0, "2 design points");
}

TEST_CASE("Variables truncated far out and constants have their exact probabilities", "[reliability]") {
  // Beyond 40, the excess over the bound is nearly exponential with a rate of 40.
  const test::Run far =
      run_on(study_with("40.1 - x"), {"--set", "variables.x={distribution='normal',mean=0,sd=1,low=40}"});
  CHECK(far.number("pof.value") == near(std::exp(normal_log_cdf(-40.1) - normal_log_cdf(-40)), 0.1));
  const test::Run fixed = run_on(study_with("x - c"), {"--set", "variables.x=2", "--set", "variables.y=0"});
  CHECK(fixed.estimate("pof").low == 1);
}
