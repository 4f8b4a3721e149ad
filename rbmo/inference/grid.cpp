#include "rbmo/inference/grid.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/inference/entropy.hpp"

namespace rbmo::inference {
namespace {

constexpr double reach = 6, tolerance = 0.003;

struct Grid {
  Draws draws;
  std::vector<bool> coarse;  // Whether a node is also one of the grid with half as many lines.
};

Grid lay_grid(const Target& target, const Transport& transport, std::size_t intervals) {
  const std::size_t side = intervals + 1;
  Grid grid;
  for (std::size_t index = 0; index < (target.dimension == 1 ? side : side * side); ++index) {
    Point v;
    for (const std::size_t line : {index % side, index / side}) {
      v.push_back(reach * (2 * static_cast<double>(line) / static_cast<double>(intervals) - 1));
    }
    v.resize(target.dimension);
    if (dot(v, v) > reach * reach) continue;
    grid.draws.points.push_back(std::move(v));
    grid.coarse.push_back(index % side % 2 == 0 && index / side % 2 == 0);
  }
  std::vector<double> log_weights(grid.coarse.size());
  parallel_for(log_weights.size(), [&](std::size_t i) {
    Point& point = grid.draws.points[i];
    log_weights[i] = -dot(point, point) / 2;
    log_weights[i] += transport.move(point);
    log_weights[i] += target.log_likelihood(point);
  });
  grid.draws.weights = normalised(log_weights);
  return grid;
}

double error_of(const Grid& grid, std::size_t dimension) {
  std::vector<double> weights = grid.draws.weights;
  double mass = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) mass += (weights[i] *= grid.coarse[i] ? 1 : 0);
  if (mass == 0) return 1;
  for (double& weight : weights) weight /= mass;
  const Moments fine = moments_of(grid.draws.points, grid.draws.weights),
                coarse = moments_of(grid.draws.points, weights);
  double error = std::abs(mass * (dimension == 1 ? 2 : 4) - 1);
  for (std::size_t k = 0; k < dimension; ++k) {
    const double variance = std::max(fine.covariance[k][k], 1e-300);
    error = std::max({error, std::abs(coarse.mean[k] - fine.mean[k]) / std::sqrt(variance),
                      std::abs(coarse.covariance[k][k] / variance - 1)});
  }
  return error;
}

}  // namespace

GridResult integrate_on_grid(Target& target, const Transport& transport, std::size_t most_nodes) {
  GridResult result;
  for (std::size_t intervals = target.dimension == 1 ? 1200 : 100;; intervals *= 2) {
    Grid grid = lay_grid(target, transport, intervals);
    if (target.moments) tilt_draws(target, grid.draws);
    result.nodes = grid.coarse.size();
    result.error = error_of(grid, target.dimension);
    result.converged = result.error < tolerance;
    if (!result.converged && result.nodes * 4 < most_nodes) continue;
    for (std::size_t i = 0; i < result.nodes; ++i) {
      if (grid.draws.weights[i] < 1e-12) continue;
      result.draws.points.push_back(std::move(grid.draws.points[i]));
      result.draws.weights.push_back(grid.draws.weights[i]);
    }
    result.transport = Transport(result.draws, 1e9, target.leading);
    return result;
  }
}

}  // namespace rbmo::inference
