#include "sampling/clusters.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/principal_axes.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

/// The direction of the largest variance, with the standard deviation as its length.
Point widest_axis(const EvaluatedPoints& states, const Point& centre) {
  std::vector<Point> gaps;
  for (const Point& point : states.points) gaps.push_back(moved(point, -1, centre));
  return main_axis(gaps);
}

/// The k-means clusters, by Lloyd's iteration. Centres that lose all their points are dropped.
std::vector<EvaluatedPoints> k_means(const EvaluatedPoints& states, std::vector<Point>& centres) {
  constexpr int steps = 4;  // Branches lie far apart, so the clusters stop changing within a few.
  std::vector<EvaluatedPoints> clusters;
  for (int step = 0; step < steps; ++step) {
    clusters.assign(centres.size(), {});
    for (std::size_t i = 0; i < states.size(); ++i) {
      clusters[nearest(centres, states.points[i])].add(states.points[i], states.values[i]);
    }
    std::erase_if(clusters, [](const EvaluatedPoints& cluster) { return cluster.points.empty(); });
    centres.clear();
    for (const EvaluatedPoints& cluster : clusters) centres.push_back(centroid(cluster.points));
  }
  return clusters;
}

}  // namespace

std::size_t nearest(std::span<const Point> centres, std::span<const double> point) {
  std::size_t best = 0;
  double best_score = -infinity;
  for (std::size_t k = 0; k < centres.size(); ++k) {
    const double score = dot(centres[k], point) - dot(centres[k], centres[k]) / 2;
    if (score > best_score) best = k, best_score = score;
  }
  return best;
}

std::vector<EvaluatedPoints> split_into_clusters(const EvaluatedPoints& states, std::size_t max_clusters) {
  constexpr double widest_sd = 1.2;           // A little above 1, since a branch may be curved.
  constexpr double autocorrelation_time = 5;  // About one state in this many is independent of the last.
  std::vector<EvaluatedPoints> clusters{states};
  std::vector<Point> centres{centroid(states.points)};
  for (std::size_t split = 1; split < max_clusters; ++split) {
    double worst = 1;
    std::size_t chosen = 0;
    Point chosen_axis;
    for (std::size_t k = 0; k < clusters.size(); ++k) {
      Point axis = widest_axis(clusters[k], centres[k]);
      // Chance alone widens a sample by the root of its dimension over its count of independent points.
      const double chance =
          std::sqrt(autocorrelation_time * static_cast<double>(axis.size()) / static_cast<double>(clusters[k].size()));
      if (const double excess = norm(axis) / (widest_sd + chance); excess > worst) {
        worst = excess, chosen = k, chosen_axis = std::move(axis);
      }
    }
    if (chosen_axis.empty()) break;
    centres.push_back(moved(centres[chosen], 1, chosen_axis));
    centres[chosen] = moved(centres[chosen], -1, chosen_axis);
    clusters = k_means(states, centres);
  }
  std::ranges::stable_sort(clusters, std::greater{}, &EvaluatedPoints::size);
  return clusters;
}

}  // namespace rbmo::sampling
