#include "sampling/gaussian_fit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <array>
#include <cmath>

namespace rbmo::sampling {
namespace {

using Cluster = std::vector<WeightedPoint>;  // By falling weight.
using Vector = Eigen::VectorXd;

Eigen::Map<const Vector> vector_of(const WeightedPoint& point) {
  return {point.u->data(), static_cast<Eigen::Index>(point.u->size())};
}

double mass_of(const Cluster& cluster) {
  double mass = 0;
  for (const WeightedPoint& point : cluster) mass += point.weight;
  return mass;
}

Vector mean_of(const Cluster& cluster) {
  Vector sum = Vector::Zero(vector_of(cluster.front()).size());
  for (const WeightedPoint& point : cluster) sum += point.weight * vector_of(point);
  return sum / mass_of(cluster);
}

/// The cluster with its largest weights lowered to a common cap, which becomes 1.
Cluster capped(const Cluster& cluster, double least_effective) {
  const double wanted = std::min(least_effective, static_cast<double>(cluster.size()) / 2);
  Cluster result = cluster;
  for (std::size_t rank = 0; rank < cluster.size(); rank += rank / 2 + 1) {
    for (std::size_t i = 0; i < cluster.size(); ++i)
      result[i].weight = std::min(1.0, cluster[i].weight / cluster[rank].weight);
    if (effective_count(result) >= wanted) break;
  }
  return result;
}

/// Two-means from a random far point. Gives each point's side, and how far the sides lie apart beyond sampling noise.
double try_split(const Cluster& cluster, RandomStream random, std::vector<int>& sides) {
  std::array<Vector, 2> centres = {mean_of(cluster), Vector()};
  double farthest = -1;
  for (const WeightedPoint& point : cluster) {
    const double score =
        std::sqrt(point.weight) * std::pow((vector_of(point) - centres[0]).squaredNorm(), 2) * random.uniform();
    if (score > farthest) centres[1] = vector_of(point);
    farthest = std::max(farthest, score);
  }
  double noise = 0;
  for (int pass = 0; pass < 6; ++pass) {
    std::array<Cluster, 2> halves;
    for (std::size_t i = 0; i < cluster.size(); ++i) {
      sides[i] =
          (vector_of(cluster[i]) - centres[1]).squaredNorm() < (vector_of(cluster[i]) - centres[0]).squaredNorm();
      halves[sides[i]].push_back(cluster[i]);
    }
    if (halves[0].empty() || halves[1].empty()) return 0;
    centres = {mean_of(halves[0]), mean_of(halves[1])};
    noise = 1 / effective_count(halves[0]) + 1 / effective_count(halves[1]);
  }
  return (centres[0] - centres[1]).squaredNorm() - noise * (static_cast<double>(centres[0].size()) + 6);
}

void find_clusters(const Cluster& cluster, double least_effective, int depth, RandomStream random,
                   std::vector<Cluster>& found) {
  // Halving a standard normal leaves a squared distance of 2.5; twice that is taken for two modes.
  double best = 5;
  std::vector<int> sides(cluster.size()), best_sides;
  Cluster flattened = capped(cluster, least_effective);
  for (WeightedPoint& point : flattened) point.weight = std::pow(point.weight, 0.7);  // Lets a minor mode show.
  for (std::size_t attempt = 0; depth < 3 && attempt < 3; ++attempt) {
    const double separation = try_split(flattened, random.child(attempt), sides);
    if (separation > best) best_sides = sides;
    best = std::max(best, separation);
  }
  if (best_sides.empty()) return found.push_back(cluster);
  for (const int side : {0, 1}) {
    Cluster half;
    for (std::size_t i = 0; i < cluster.size(); ++i) {
      if (best_sides[i] == side) half.push_back(cluster[i]);
    }
    find_clusters(half, least_effective, depth + 1, random.child("half").child(side), found);
  }
}

void add_axis(Gaussian& gaussian, const Vector& axis, double variance) {
  gaussian.axes.emplace_back(axis.begin(), axis.end());
  gaussian.sds.push_back(std::max(1e-4, 1.2 * std::sqrt(std::max(0.0, variance))));
}

Gaussian fit_one(const Cluster& cluster) {
  const Vector mean = mean_of(cluster);
  const auto dimension = static_cast<double>(mean.size());
  const double count = effective_count(cluster), mass = mass_of(cluster);
  Gaussian gaussian{.mean = Point(mean.begin(), mean.end())};
  if (dimension > 10) {  // In many variables, the noise in the unimportant ones adds up.
    for (double& value : gaussian.mean) value *= std::max(0.0, 1 - 1.5 / (count * value * value + 1e-300));
  }
  if (count < 15) return gaussian;

  if (count > 4 * dimension && dimension <= 60) {
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(mean.size(), mean.size());
    for (const WeightedPoint& point : cluster) {
      const Vector offset = vector_of(point) - mean;
      covariance.noalias() += (point.weight / mass * offset) * offset.transpose();
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance);
    // A standard normal's sample has its standard deviations within this of 1 (Marchenko and Pastur).
    const double noise = std::sqrt(dimension / count) + 0.1;
    for (Eigen::Index k = 0; solver.info() == Eigen::Success && k < mean.size(); ++k) {
      const double variance = solver.eigenvalues()[k];
      if (std::abs(std::sqrt(std::abs(variance)) - 1) > noise)
        add_axis(gaussian, solver.eigenvectors().col(k), variance);
    }
  } else if (mean.norm() > 1) {
    const Vector axis = mean.normalized();
    double variance = 0;
    for (const WeightedPoint& point : cluster)
      variance += point.weight / mass * std::pow(axis.dot(vector_of(point) - mean), 2);
    add_axis(gaussian, axis, std::max(variance, 0.25));
  }
  return gaussian;
}

Gaussian widened(const Gaussian& gaussian) {
  Gaussian wide{.mean = gaussian.mean, .scale = 1 + 0.4 / std::sqrt(static_cast<double>(gaussian.mean.size()))};
  for (std::size_t k = 0; k < gaussian.axes.size(); ++k) {
    if (gaussian.sds[k] < wide.scale) continue;
    wide.axes.push_back(gaussian.axes[k]);
    wide.sds.push_back(1.2 * gaussian.sds[k]);
  }
  return wide;
}

}  // namespace

double effective_count(const std::vector<WeightedPoint>& points) {
  double largest = 0, sum = 0, squares = 0;
  for (const WeightedPoint& point : points) largest = std::max(largest, point.weight);
  if (largest == 0) return 0;
  for (const WeightedPoint& point : points) {
    sum += point.weight / largest;
    squares += (point.weight / largest) * (point.weight / largest);
  }
  return sum * sum / squares;
}

std::vector<Component> fit_gaussians(std::vector<WeightedPoint> points, double least_effective, RandomStream random) {
  std::erase_if(points, [](const WeightedPoint& point) { return !(point.weight > 1e-300); });
  if (points.empty()) return {};
  std::ranges::stable_sort(points, std::greater(), &WeightedPoint::weight);
  // Dropping light points would narrow the fit, so a large sample is thinned at random and keeps its weight.
  const std::size_t most = 500 + static_cast<std::size_t>(5 * least_effective);
  if (points.size() > 2 * most) {
    const double light = mass_of({points.begin() + static_cast<std::ptrdiff_t>(most), points.end()});
    const double floor = std::min(points[most].weight, light / static_cast<double>(most));
    std::erase_if(points, [&](const WeightedPoint& point) { return point.weight < floor * random.uniform(); });
    for (WeightedPoint& point : points) point.weight = std::max(point.weight, floor);
  }

  std::vector<Cluster> clusters;
  find_clusters(points, least_effective, 0, random.child("clusters"), clusters);
  std::vector<Component> components;
  for (const Cluster& cluster : clusters) {
    const double share = 0.02 + std::pow(mass_of(cluster) / mass_of(points), 0.7);
    const Gaussian gaussian = fit_one(capped(cluster, least_effective));
    components.push_back({0.7 * share, gaussian});
    components.push_back({0.3 * share, widened(gaussian)});
  }
  return components;
}

}  // namespace rbmo::sampling
