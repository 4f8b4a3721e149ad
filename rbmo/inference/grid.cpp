#include "rbmo/inference/grid.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/inference/entropy.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

struct QuadratureGrid {
  WeightedDraws draws;
  std::vector<bool> coarse;  // Whether a node is also one of the grid with half as many lines.
};

QuadratureGrid lay_grid(const TargetDensity& target, const TransportMap& transport, std::size_t intervals) {
  constexpr double radius = 6;  // In sds. It leaves out about 1e-8 of the map's mass.
  const std::size_t side = intervals + 1;
  QuadratureGrid grid;
  for (std::size_t index = 0; index < (target.dimension == 1 ? side : side * side); ++index) {
    Point v;
    for (const std::size_t line : {index % side, index / side}) {
      v.push_back(radius * (2 * static_cast<double>(line) / static_cast<double>(intervals) - 1));
    }
    v.resize(target.dimension);
    if (dot(v, v) > radius * radius) continue;
    grid.draws.points.push_back(std::move(v));
    grid.coarse.push_back(index % side % 2 == 0 && index / side % 2 == 0);
  }
  std::vector<double> log_weights(grid.coarse.size());
  parallel_for(log_weights.size(), [&](std::size_t i) {
    Point& point = grid.draws.points[i];
    log_weights[i] = -dot(point, point) / 2;
    log_weights[i] += transport.apply(point);
    log_weights[i] += target.log_likelihood(point);
  });
  grid.draws.weights = normalised_weights(log_weights);
  return grid;
}

double discretisation_error(const QuadratureGrid& grid, std::size_t dimension) {
  std::vector<double> weights = grid.draws.weights;
  double mass = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) mass += (weights[i] *= grid.coarse[i] ? 1 : 0);
  if (mass == 0) return 1;
  for (double& weight : weights) weight /= mass;
  const Moments fine = moments_of(grid.draws.points, grid.draws.weights),
                coarse = moments_of(grid.draws.points, weights);
  double error = std::abs(mass * (dimension == 1 ? 2 : 4) - 1);
  for (std::size_t k = 0; k < dimension; ++k) {
    const double variance = std::max(row_of(fine.covariance, k)[k], 1e-300);
    error = std::max({error, std::abs(coarse.mean[k] - fine.mean[k]) / std::sqrt(variance),
                      std::abs(row_of(coarse.covariance, k)[k] / variance - 1)});
  }
  return error;
}

}  // namespace

QuadratureResult integrate_on_grid(TargetDensity& target, const TransportMap& transport, std::size_t most_nodes) {
  // The nodes also serve as the draws for quantiles, which need them closer together than the moments do.
  constexpr std::size_t first_intervals_in_1d = 1200, first_intervals_in_2d = 100;
  constexpr double tolerance = 0.003;          // It is that of the coarser grid, and below the sampling error of MCMC.
  constexpr double negligible_weight = 1e-12;  // Such a node would cost a model run in each prediction and change none.
  constexpr double noiseless = 1e9;            // As an effective sample size: quadrature has no sampling noise.
  QuadratureResult result;
  for (std::size_t intervals = target.dimension == 1 ? first_intervals_in_1d : first_intervals_in_2d;; intervals *= 2) {
    QuadratureGrid grid = lay_grid(target, transport, intervals);
    if (target.constraints) constrain_draws(target, grid.draws);
    result.nodes = grid.coarse.size();
    result.error = discretisation_error(grid, target.dimension);
    result.converged = result.error < tolerance;
    if (!result.converged && result.nodes * 4 < most_nodes) continue;
    for (std::size_t i = 0; i < result.nodes; ++i) {
      if (grid.draws.weights[i] < negligible_weight) continue;
      result.draws.points.push_back(std::move(grid.draws.points[i]));
      result.draws.weights.push_back(grid.draws.weights[i]);
    }
    result.transport = TransportMap(result.draws, noiseless, target);
    return result;
  }
}

}  // namespace rbmo::inference
