#include "sampling/clusters.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "libcore/normal.hpp"
#include "libcore/small_matrix.hpp"

namespace rbmo::sampling {
namespace {

// The direction of the largest variance, with the standard deviation as its length.
Point widest_axis(const Cloud& cloud, const Point& centre) {
  std::vector<Point> gaps;
  for (const Point& point : cloud.points) gaps.push_back(moved(point, -1, centre));
  return main_axis(gaps);
}

// Lloyd's iteration. Centres that lose all their points are dropped.
std::vector<Cloud> gather(const Cloud& cloud, std::vector<Point>& centres) {
  std::vector<Cloud> clusters;
  for (int step = 0; step < 4; ++step) {
    clusters.assign(centres.size(), {});
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      clusters[nearest(centres, cloud.points[i])].add(cloud.points[i], cloud.values[i]);
    }
    std::erase_if(clusters, [](const Cloud& cluster) { return cluster.points.empty(); });
    centres.clear();
    for (const Cloud& cluster : clusters) centres.push_back(centroid(cluster.points));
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

std::vector<Cloud> split_into_clusters(const Cloud& cloud, std::size_t max_clusters) {
  std::vector<Cloud> clusters{cloud};
  std::vector<Point> centres{centroid(cloud.points)};
  for (std::size_t split = 1; split < max_clusters; ++split) {
    double worst = 1;
    std::size_t chosen = 0;
    Point chosen_axis;
    for (std::size_t k = 0; k < clusters.size(); ++k) {
      Point axis = widest_axis(clusters[k], centres[k]);
      // Chance alone widens a sample by the root of dimension over count; about one state in five is a fresh one.
      const double chance = std::sqrt(5 * static_cast<double>(axis.size()) / static_cast<double>(clusters[k].size()));
      if (const double excess = norm(axis) / (1.2 + chance); excess > worst) {
        worst = excess, chosen = k, chosen_axis = std::move(axis);
      }
    }
    if (chosen_axis.empty()) break;
    centres.push_back(moved(centres[chosen], 1, chosen_axis));
    centres[chosen] = moved(centres[chosen], -1, chosen_axis);
    clusters = gather(cloud, centres);
  }
  std::ranges::stable_sort(clusters, std::greater{}, &Cloud::size);
  return clusters;
}

}  // namespace rbmo::sampling
