#include "rbmo/inference/entropy.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/moments.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::inference {
namespace {

/// This many independent draws give a mean to under a hundredth of a standard deviation.
constexpr std::size_t constraint_draws = 16384;

[[noreturn]] void fail_constraints() {
  throw TargetError(
      "no distribution meets the constraints: a mean lies beyond what its formula can reach, two constraints say the "
      "same or contradict each other, or meeting them would give a long tail infinite weight");
}

/// The draw i of a series in which each odd draw mirrors the one before it.
Point antithetic_normals(std::size_t i, std::size_t dimension, const RandomStream& random) {
  Point v = random.child(i / 2).normals(dimension);
  for (double& element : v) element = i % 2 == 0 ? element : -element;
  return v;
}

/// The sampling variance of the constraints' means, in units of their covariance, from draws in antithetic pairs.
double variance_of_means(const TargetDensity& target, const WeightedDraws& draws) {
  const std::size_t size = target.multipliers.size();
  const std::vector<Point> constraints = constraints_at(target, draws.points);
  Matrix scatter = zero_matrix(size, size);
  for (std::size_t i = 0; i < constraints.size(); i += 2) {
    Point pair(size);
    for (const std::size_t j : {i, i + 1}) add_scaled(pair, draws.weights[j], constraints[j]);
    add_outer(scatter, 1, pair);
  }
  const Eigenpairs pairs = eigenpairs(moments_of(constraints, draws.weights).covariance);
  double variance = 0;
  for (std::size_t k = 0; k < size; ++k) {
    if (pairs.values[k] <= 1e-14 * pairs.values[0]) continue;  // It is 0 but for rounding.
    for (std::size_t j = 0; j < size; ++j) {
      variance += pairs.vectors[k][j] * dot(row_of(scatter, j), pairs.vectors[k]) / pairs.values[k];
    }
  }
  return variance;
}

}  // namespace

MultiplierStep multiplier_step(const std::vector<Point>& constraints, std::span<const double> weights) {
  constexpr double ridge = 1e-12;  // It keeps rounding from making the covariance indefinite.
  Moments sample = moments_of(constraints, weights);
  for (Eigen::Index k = 0; k < sample.covariance.rows(); ++k) sample.covariance(k, k) *= 1 + ridge;
  const auto solution = solve_positive(sample.covariance, sample.mean);
  if (!solution) fail_constraints();
  return {scaled(*solution, -1), std::sqrt(dot(*solution, sample.mean))};
}

std::vector<Point> constraints_at(const TargetDensity& target, const std::vector<Point>& points) {
  std::vector<Point> constraints(points.size());
  parallel_for(points.size(), [&](std::size_t i) { constraints[i] = target.constraints(points[i]); });
  return constraints;
}

void constrain_draws(TargetDensity& target, WeightedDraws& draws) {
  constexpr double tolerance = 1e-7;    // In sds. Iterations run no model, so it is far below any sampling error.
  constexpr double longest_step = 0.5;  // In sds. A full step from afar would put all the weight on a few draws.
  constexpr int most_iterations = 100;  // Their steps reach far beyond any draw.
  const std::vector<Point> constraints = constraints_at(target, draws.points);
  target.multipliers.resize(constraints[0].size());
  std::vector<double> log_weights;
  for (const double weight : draws.weights) log_weights.push_back(std::log(weight));
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const MultiplierStep step = multiplier_step(constraints, draws.weights);
    if (step.distance < tolerance) return;
    const double share = 1 / std::max(1.0, step.distance / longest_step);
    add_scaled(target.multipliers, share, step.change);
    for (std::size_t i = 0; i < constraints.size(); ++i) log_weights[i] += share * dot(step.change, constraints[i]);
    draws.weights = normalised_weights(log_weights);
  }
  fail_constraints();
}

MapEstimate constrain_laplace(TargetDensity& target, MapEstimate laplace, const MapOptions& options,
                              RandomStream random) {
  constexpr double tolerance = 1e-3;     // In sds: below the sampling error of the means.
  constexpr double search_noise = 0.02;  // In sds: twice the tolerance with which the mode is found.
  // The trust radius grows by it after a success and shrinks by it after a failure.
  constexpr double radius_factor = 4;
  constexpr int most_iterations = 60;  // It only bounds the cost of constraints that cannot be met.
  const auto step_from = [&](const MapEstimate& normal) {
    std::vector<Point> points;
    for (std::size_t i = 0; i < constraint_draws; ++i)
      points.push_back(normal.at(antithetic_normals(i, target.dimension, random)));
    const WeightedDraws draws = equally_weighted(std::move(points));
    return multiplier_step(constraints_at(target, draws.points), draws.weights);
  };
  MultiplierStep step = step_from(laplace);
  target.multipliers.resize(step.change.size());
  double trust_radius = radius_factor;
  for (int iteration = 0; iteration < most_iterations && step.distance > tolerance; ++iteration) {
    const std::vector<double> before = target.multipliers;
    add_scaled(target.multipliers, std::min(1.0, trust_radius / step.distance), step.change);
    MapEstimate trial = find_map(target, laplace.mode, laplace.axes, options);
    const MultiplierStep next = trial.converged ? step_from(trial) : step;
    if (next.distance < step.distance) {
      laplace = std::move(trial);
      step = next;
      trust_radius *= radius_factor;
    } else {
      target.multipliers = before;
      if (step.distance < search_noise) break;
      trust_radius = std::min(trust_radius, step.distance) / radius_factor;
      if (trust_radius < tolerance) break;
    }
  }
  if (step.distance >= search_noise) fail_constraints();
  return laplace;
}

double refine_multipliers(TargetDensity& target, const TransportMap& transport, double goal, std::size_t most_draws,
                          RandomStream random) {
  constexpr std::size_t growth = 3;  // Four times the draws halve the error.
  std::size_t count = 0;
  double error = 0;
  // Earlier draws are not kept, since their likelihood was that of other multipliers.
  const auto draw = [&](std::size_t before, std::size_t added) {
    count = before + added;
    WeightedDraws draws{std::vector<Point>(count)};
    std::vector<double> log_weights(count);
    parallel_for(count, [&](std::size_t i) {
      draws.points[i] = antithetic_normals(i, target.dimension, random.child(count));
      log_weights[i] = transport.apply(draws.points[i]);
      log_weights[i] += target.log_likelihood(draws.points[i]);
    });
    draws.weights = normalised_weights(log_weights);
    constrain_draws(target, draws);
    error = std::sqrt(variance_of_means(target, draws));
  };
  const sampling::RoundOptions rounds{
      .first_round = std::min(constraint_draws, most_draws) / 2 * 2,  // They come in pairs.
      .least_growth = growth,
      .most_growth = growth,
      .room = [&]() -> std::size_t { return (1 + growth) * count <= most_draws ? unlimited : 0; }};
  sampling::until_accurate(rounds, draw, [&](std::size_t) { return sampling::ErrorCheck{error / goal}; });
  return error;
}

}  // namespace rbmo::inference
