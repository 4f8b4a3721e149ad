#include "rbmo/inference/entropy.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::inference {
namespace {

[[noreturn]] void give_up() {
  throw TargetError(
      "no distribution meets the constraints: a mean lies beyond what its formula can reach, two constraints say the "
      "same or contradict each other, or the tilt would make a long tail infinite");
}

/// The draw i of a series in which each odd draw mirrors the one before it.
Point mirrored_normals(std::size_t i, std::size_t dimension, const RandomStream& random) {
  Point v = random.child(i / 2).normals(dimension);
  for (double& element : v) element = i % 2 == 0 ? element : -element;
  return v;
}

}  // namespace

TiltStep tilt_step(const Rows& moments, View weights) {
  const Moments sample = moments_of(moments, weights);
  Rows covariance = sample.covariance;
  for (std::size_t k = 0; k < covariance.size(); ++k) covariance[k][k] *= 1 + 1e-12;
  auto change = solve_positive(covariance, sample.mean);
  if (!change) give_up();
  const double distance = std::sqrt(dot(*change, sample.mean));
  for (double& element : *change) element = -element;
  return {*change, distance};
}

Rows moments_at(const Target& target, const std::vector<Point>& points) {
  Rows moments(points.size());
  parallel_for(points.size(), [&](std::size_t i) { moments[i] = target.moments(points[i]); });
  return moments;
}

void tilt_draws(Target& target, Draws& draws) {
  const Rows moments = moments_at(target, draws.points);
  target.tilt.resize(moments[0].size());
  std::vector<double> log_weights;
  for (const double weight : draws.weights) log_weights.push_back(std::log(weight));
  for (int iteration = 0; iteration < 100; ++iteration) {
    const TiltStep step = tilt_step(moments, draws.weights);
    if (step.distance < 1e-7) return;
    const double share = 1 / std::max(1.0, 2 * step.distance);
    add_scaled(target.tilt, share, step.change);
    for (std::size_t i = 0; i < moments.size(); ++i) log_weights[i] += share * dot(step.change, moments[i]);
    draws.weights = normalised(log_weights);
  }
  give_up();
}

MapEstimate tilt_peak(Target& target, MapEstimate peak, const MapOptions& options, RandomStream random) {
  const auto measure = [&](const MapEstimate& normal) {
    std::vector<Point> points;
    for (std::size_t i = 0; i < 16384; ++i) points.push_back(normal.at(mirrored_normals(i, target.dimension, random)));
    const Draws draws = equally_weighted(std::move(points));
    return tilt_step(moments_at(target, draws.points), draws.weights);
  };
  TiltStep step = measure(peak);
  target.tilt.resize(step.change.size());
  double reach = 4;
  for (int iteration = 0; iteration < 60 && step.distance > 1e-3; ++iteration) {
    const std::vector<double> before = target.tilt;
    add_scaled(target.tilt, std::min(1.0, reach / step.distance), step.change);
    MapEstimate moved = find_map(target, peak.normal.mean, peak.axes, options);
    const TiltStep next = moved.converged ? measure(moved) : step;
    if (next.distance < step.distance) {
      peak = std::move(moved);
      step = next;
      reach *= 4;
    } else {
      target.tilt = before;
      if (step.distance < 0.02) break;  // What is left is the noise of the search for the peak.
      reach = std::min(reach, step.distance) / 4;
      if (reach < 1e-3) break;
    }
  }
  if (step.distance >= 0.02) give_up();
  return peak;
}

double refine_tilt(Target& target, const Transport& transport, double goal, std::size_t most_draws,
                   RandomStream random) {
  for (std::size_t count = std::min<std::size_t>(16384, most_draws) / 2 * 2;; count *= 4) {
    Draws draws{std::vector<Point>(count)};
    std::vector<double> log_weights(count);
    parallel_for(count, [&](std::size_t i) {
      draws.points[i] = mirrored_normals(i, target.dimension, random.child(count));
      log_weights[i] = transport.move(draws.points[i]);
      log_weights[i] += target.log_likelihood(draws.points[i]);
    });
    draws.weights = normalised(log_weights);
    tilt_draws(target, draws);

    const Rows moments = moments_at(target, draws.points);
    Rows scatter = zero_rows(target.tilt.size(), target.tilt.size());
    for (std::size_t i = 0; i < count; i += 2) {
      Point pair(target.tilt.size());
      for (const std::size_t j : {i, i + 1}) add_scaled(pair, draws.weights[j], moments[j]);
      add_outer(scatter, 1, pair);
    }
    const Eigenpairs pairs = eigenpairs(moments_of(moments, draws.weights).covariance);
    double variance = 0;
    for (std::size_t k = 0; k < scatter.size(); ++k) {
      if (pairs.values[k] <= 1e-14 * pairs.values[0]) continue;
      for (std::size_t j = 0; j < scatter.size(); ++j) {
        variance += pairs.vectors[k][j] * dot(scatter[j], pairs.vectors[k]) / pairs.values[k];
      }
    }
    if (variance <= goal * goal || count * 4 > most_draws) return std::sqrt(variance);
  }
}

}  // namespace rbmo::inference
