#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "kriging/design.hpp"
#include "kriging/gaussian_process.hpp"
#include "kriging/ram.hpp"
#include "kriging/system.hpp"
#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "sampling/pilot.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::kriging;
using sampling::LimitState;
using sampling::Point;
using Span = std::span<const double>;

namespace {

const LimitState wavy{3, [](Span u) { return std::sin(u[0]) + 0.3 * u[1] * u[1] + 0.5 * u[2]; }};

std::vector<Point> design(std::size_t count, std::uint64_t seed) {
  return latin_hypercube(count, 3, 2, RandomStream(seed));
}

// A plane at distance beta, bent without moving it, and clamped as the logarithm of a life is.
LimitState bent_plane(std::size_t dimension, double beta) {
  return {dimension, [=](Span u) {
            const double margin = beta - std::accumulate(u.begin(), u.end(), 0.0) / std::sqrt(dimension);
            return std::clamp(margin * (1 + 0.2 * std::tanh(u[0] / 2)), -12.0, 12.0);
          }};
}

}  // namespace

TEST_CASE("Kriging predicts a smooth function within its own error bars", "[kriging]") {
  const auto points = design(80, 1), fresh = design(203, 2);
  const GaussianProcess process(points, evaluate(wavy, points), {.linear_trend = GENERATE(false, true)});
  const auto predictions = process.predictions(fresh);
  const auto means = process.means(fresh);
  int inside = 0;
  for (std::size_t i = 0; i < fresh.size(); ++i) {
    const double error = std::abs(predictions[i].mean - wavy.g(fresh[i]));
    REQUIRE(error < 0.02);
    REQUIRE(means[i] == Approx(predictions[i].mean).margin(1e-7));
    REQUIRE(process.predict(fresh[i]).variance == predictions[i].variance);
    REQUIRE(std::sqrt(predictions[i].variance) < 0.02);
    inside += error < 3 * std::sqrt(predictions[i].variance);
  }
  CHECK(inside > 180);
}

TEST_CASE("The gradients of both kriging scores match finite differences", "[kriging]") {
  const std::size_t count = GENERATE(5, 70);
  const TrainingData data{design(count, 3), evaluate(wavy, design(count, 3)), GENERATE(false, true)};
  std::vector<double> importance(GENERATE(0, 1) * count);
  std::iota(importance.begin(), importance.end(), 1.0);
  const Hyperparameters at{{0.6, 0.4, 0.9}, 1e-3};
  FitCriterion score(data, importance);
  const Score exact = score(at);
  for (std::size_t k = 0; k < 4; ++k) {
    const auto shifted = [&](double step) {
      Hyperparameters other = at;
      (k < 3 ? other.rates[k] : other.noise) *= std::exp(step);
      return score(other).value;
    };
    CHECK(exact.gradient[k] == Approx((shifted(1e-5) - shifted(-1e-5)) / 2e-5).epsilon(1e-5).margin(1e-6));
  }
}

TEST_CASE("Adding a point equals solving afresh", "[kriging]") {
  const auto points = design(49, 4);
  TrainingData data{{points.begin(), points.end() - 1}, {}, true};
  data.values = evaluate(wavy, data.points);

  const KrigingSystem smaller = solve(data, {{0.6, 0.4, 0.9}, 1e-8});
  data = {points, evaluate(wavy, points), true};
  const KrigingSystem grown = extended(smaller, data);
  const KrigingSystem fresh = solve(data, grown.hyperparameters);
  for (std::size_t i = 0; i < points.size(); ++i) CHECK(grown.weights[i] == Approx(fresh.weights[i]).margin(1e-7));
}

TEST_CASE("The leave-one-out score is that of solving without each point in turn", "[kriging]") {
  const TrainingData data{design(20, 4), evaluate(wavy, design(20, 4)), false};
  const Hyperparameters at{{0.6, 0.4, 0.9}, 1e-8};
  std::vector<double> importance(20);
  std::iota(importance.begin(), importance.end(), 1.0);
  double squares = 0;
  for (std::ptrdiff_t i = 0; i < 20; ++i) {
    TrainingData rest = data;
    rest.points.erase(rest.points.begin() + i);
    rest.values.erase(rest.values.begin() + i);
    const KrigingSystem system = solve(rest, at);
    Point query = data.points[i];
    for (std::size_t k = 0; k < 3; ++k) query[k] *= at.rates[k];
    const double predicted = system.trend[0] + weigh_correlations(from(system.scaled), query, system.weights.data());
    squares += importance[i] * std::pow(data.values[i] - predicted, 2);
  }
  CHECK(FitCriterion(data, importance)(at).value == Approx(10 * std::log(squares)).margin(1e-5));
}

TEST_CASE("A leave-one-out error shows the one value that is off", "[kriging]") {
  const std::vector<Point> points = design(80, 4);
  std::vector<double> values;
  for (const Point& point : points) values.push_back(100 + 20 * point[0] - 5 * point[2]);
  values[7] += 0.5;
  const std::vector<double> errors = GaussianProcess(points, values).leave_one_out_errors();
  REQUIRE(errors.size() == points.size());
  CHECK(errors[7] == near(0.5, 1e-3));  // The others lie on a plane, which the trend follows exactly.
}

TEST_CASE("Repeated and nearly repeated points do not break kriging", "[kriging]") {
  const double gap = GENERATE(0.0, 1e-13, 1e-7);
  auto points = design(40, 5);
  for (std::size_t i = 0; i < 40; ++i)
    points.push_back({points[i % 4][0] + gap * i, points[i % 4][1], points[i % 4][2]});
  GaussianProcess process(points, evaluate(wavy, points), {.max_noise = GENERATE(0.0, 1e-2)});
  for (int i = 0; i < 20; ++i) process.add(points[0], wavy.g(points[0]));
  for (const Point& point : points) {
    const Prediction prediction = process.predict(point);
    REQUIRE(prediction.mean == Approx(wavy.g(point)).margin(1e-2));
    REQUIRE(prediction.variance >= 0);
    REQUIRE(prediction.variance < 1e-4);  // The square of the margin above.
  }
}

TEST_CASE("Kriging takes one point or a constant and refuses what is not finite", "[kriging]") {
  CHECK(GaussianProcess({{1, 2}}, {7}).mean(Point{0, 0}) == 7);
  CHECK(GaussianProcess(design(30, 6), std::vector(30, -2.0)).predict(Point{9, 0, 1}).mean == -2);
  CHECK_THROWS_AS(GaussianProcess({{1}, {2}}, {1, infinity}), Error);
  CHECK_THROWS_AS(GaussianProcess({{1}, {2, 3}}, {1, 2}), Error);
}

TEST_CASE("RAM finds the limit state in few or many variables and far out", "[kriging][ram]") {
  const auto [dimension, beta] =
      GENERATE(table<std::size_t, double>({{1, 3.0}, {6, 2.2}, {6, 9.3}, {30, 4.0}, {30, 9.3}, {120, 3.0}}));
  CAPTURE(dimension, beta);
  const RamResult ram = train_near_limit_state(bent_plane(dimension, beta), {}, RandomStream(1));
  CHECK(-normal_quantile(ram.pof_history.back()) == Approx(beta).margin(0.3));
  CHECK(ram.validation.truth.size() == 20);
  CHECK(ram.validation.rms_error < 0.4);
  const auto pilot = find_failure_regions(ram.surrogate, {}, RandomStream(2));
  const Point& direction = pilot.branches.at(0).direction;
  CHECK(std::accumulate(direction.begin(), direction.end(), 0.0) / std::sqrt(dimension) > 0.95);
}

TEST_CASE("RAM returns a usable surrogate when there is no limit state", "[kriging][ram]") {
  const double sign = GENERATE(-1.0, 1.0), swing = GENERATE(0.0, 1.0, infinity);
  const LimitState state{4, [=](Span u) { return sign * (5 + swing * (1.5 + std::tanh(u[0]))); }};
  const RamResult ram = train_near_limit_state(state, {}, RandomStream(1));
  CHECK(sign * ram.surrogate.g(Point(4)) > 0);
  CHECK(ram.validation.sign_agreement == 1);
}

TEST_CASE("RAM keeps to its budget and to its digits on any number of threads", "[kriging][ram]") {
  const std::size_t budget = GENERATE(1, 2, 7, 40);
  std::atomic<std::size_t> runs = 0;
  const LimitState counted{3, [&](Span u) { return ++runs, 3 - wavy.g(u); }};
  RamResult one, three;
  with_threads(1, [&] { one = train_near_limit_state(counted, {.max_runs = budget}, RandomStream(1)); });
  CHECK(runs <= budget);
  CHECK(runs == one.points.size() + one.validation.truth.size());
  with_threads(3, [&] { three = train_near_limit_state(counted, {.max_runs = budget}, RandomStream(1)); });
  CHECK(one.points == three.points);
}
