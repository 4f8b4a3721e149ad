#include "sampling/gaussian_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "libcore/matrix.hpp"

namespace rbmo::sampling {
namespace {

using Cluster = std::vector<WeightedPoint>;  // By falling weight.
using Vector = Eigen::VectorXd;

/// A proposal that is narrower than its target has weights of infinite variance, so fitted spreads are widened by this.
constexpr double sd_widening = 1.2;
/// Weights and masses are raised to this power where a minor mode must show beside a major one.
constexpr double tempering = 0.7;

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
Cluster capped(Cluster cluster, double least_effective) {
  const double wanted = std::min(least_effective, static_cast<double>(cluster.size()) / 2);
  // From each rank on, the sums of the weights and of their squares, in units of the weight at that rank.
  std::vector<std::array<double, 2>> sums(cluster.size(), {1, 1});
  for (std::size_t i = cluster.size() - 1; i-- > 0;) {
    const double ratio = cluster[i + 1].weight / cluster[i].weight;
    sums[i] = {1 + ratio * sums[i + 1][0], 1 + ratio * ratio * sums[i + 1][1]};
  }
  double cap = 0;
  for (std::size_t rank = 0; rank < cluster.size(); rank += rank / 2 + 1) {
    cap = cluster[rank].weight;
    const double sum = static_cast<double>(rank) + sums[rank][0];
    if (sum * sum >= wanted * (static_cast<double>(rank) + sums[rank][1])) break;
  }
  for (WeightedPoint& point : cluster) point.weight = std::min(1.0, point.weight / cap);
  return cluster;
}

/// A cluster as k-means takes it: with its weights flattened, and a row for each variable, from the weighted mean.
class CentredPoints {
 public:
  CentredPoints(const Cluster& cluster, double least_effective)
      : points_(vector_of(cluster.front()).size(), std::ssize(cluster)), weights_(std::ssize(cluster)) {
    Eigen::Index i = 0;
    for (const WeightedPoint& point : capped(cluster, least_effective)) {
      points_.col(i) = vector_of(point);
      weights_[i++] = point.weight;
    }
    weights_ = (tempering * weights_.log()).exp();
    points_.colwise() -= points_ * weights_.matrix() / weights_.sum();
    remoteness_ = weights_.sqrt() * points_.colwise().squaredNorm().transpose().array().square();
  }

  /// k-means with two centres, of which one starts at a random far point. It sets each point's side to 0 or 1, and
  /// returns the squared distance between the centres, less what sampling noise explains.
  double try_split(RandomStream random, Eigen::ArrayXd& sides) const {
    constexpr int passes = 6;  // Modes that are worth a split lie far apart, so the sides stop changing within a few.
    constexpr double noise_margin = 6;  // Added to the dimension, since k-means picks the direction of the most noise.
    Eigen::Index start = 0;
    double farthest = -1;
    for (Eigen::Index i = 0; i < weights_.size(); ++i) {
      if (remoteness_[i] <= farthest) continue;
      if (const double score = remoteness_[i] * random.uniform(); score > farthest)
        std::tie(start, farthest) = std::pair(i, score);
    }
    std::array<Vector, 2> centres = {Vector::Zero(points_.rows()), points_.col(start)};
    std::array<Vector, 2> halves;  // The weights of the points on each side.
    for (int pass = 0; pass < passes; ++pass) {
      const double border = (centres[1].squaredNorm() - centres[0].squaredNorm()) / 2;
      sides = points_.transpose() * (centres[1] - centres[0]);
      for (double& side : sides) side = side > border;
      halves = {weights_ * (1 - sides), weights_ * sides};
      const std::array masses = {halves[0].sum(), halves[1].sum()};
      if (masses[0] == 0 || masses[1] == 0) return 0;
      centres = {points_ * halves[0] / masses[0], points_ * halves[1] / masses[1]};
    }
    const double noise = (halves[0] / halves[0].sum()).squaredNorm() + (halves[1] / halves[1].sum()).squaredNorm();
    return (centres[0] - centres[1]).squaredNorm() - noise * (static_cast<double>(points_.rows()) + noise_margin);
  }

 private:
  Matrix points_;
  Eigen::ArrayXd weights_, remoteness_;
};

void find_clusters(const Cluster& cluster, double least_effective, int depth, RandomStream random,
                   std::vector<Cluster>& found) {
  // Halving a standard normal leaves a squared distance of 2.5; twice that is taken for two modes.
  constexpr double least_separation = 5;
  constexpr int most_depth = 3;        // Up to eight clusters. Each costs time in every density ratio.
  constexpr std::size_t attempts = 3;  // k-means can miss a split from a poor start.
  if (depth == most_depth) return found.push_back(cluster);
  double best = least_separation;
  Eigen::ArrayXd sides, best_sides;
  const CentredPoints points(cluster, least_effective);
  for (std::size_t attempt = 0; attempt < attempts; ++attempt) {
    const double separation = points.try_split(random.child(attempt), sides);
    if (separation > best) best_sides = sides;
    best = std::max(best, separation);
  }
  if (best_sides.size() == 0) return found.push_back(cluster);
  for (const int side : {0, 1}) {
    Cluster half;
    for (std::size_t i = 0; i < cluster.size(); ++i) {
      if (best_sides[static_cast<Eigen::Index>(i)] == side) half.push_back(cluster[i]);
    }
    find_clusters(half, least_effective, depth + 1, random.child("half").child(side), found);
  }
}

void add_axis(Gaussian& gaussian, Point axis, double variance) {
  constexpr double least_sd = 1e-4;  // Keeps the density finite if the points lie in a plane.
  gaussian.axes.push_back(std::move(axis));
  gaussian.sds.push_back(std::max(least_sd, sd_widening * std::sqrt(std::max(0.0, variance))));
}

Gaussian fit_one(const Cluster& cluster) {
  // In many variables, the noise in the mean's unimportant elements adds up. So an element whose square is within
  // `shrinkage` sampling variances of 0 is dropped, and larger ones are shrunk, as in James and Stein's estimator.
  constexpr double many_variables = 10, shrinkage = 1.5;
  constexpr double least_count = 15;  // Fewer effective points give no useful variance.
  // A full covariance takes several points for each variable, and time that grows with the cube of the dimension.
  constexpr double count_per_variable = 4, most_variables = 60;
  constexpr double least_sd_change = 0.1;  // An axis that differs less from the standard normal is not worth its time.
  constexpr double least_variance = 0.25;  // Along the mean, whose direction is rough where no covariance is fitted.

  const Vector mean = mean_of(cluster);
  const auto dimension = static_cast<double>(mean.size());
  const double count = effective_count(cluster), mass = mass_of(cluster);
  Gaussian gaussian{.mean = Point(mean.begin(), mean.end())};
  if (dimension > many_variables) {
    for (double& value : gaussian.mean) value *= std::max(0.0, 1 - shrinkage / (count * value * value + 1e-300));
  }
  if (count < least_count) return gaussian;

  if (count > count_per_variable * dimension && dimension <= most_variables) {
    Matrix offsets(mean.size(), std::ssize(cluster));
    for (Eigen::Index i = 0; i < offsets.cols(); ++i) {
      const WeightedPoint& point = cluster[static_cast<std::size_t>(i)];
      offsets.col(i) = std::sqrt(point.weight / mass) * (vector_of(point) - mean);
    }
    const Matrix covariance = offsets.lazyProduct(offsets.transpose());
    const Eigenpairs axes = eigenpairs(covariance);
    // A standard normal's sample has its standard deviations within this of 1 (Marchenko and Pastur).
    const double noise = std::sqrt(dimension / count) + least_sd_change;
    for (std::size_t k = axes.values.size(); k-- > 0;) {
      const double variance = axes.values[k];
      if (std::abs(std::sqrt(std::abs(variance)) - 1) > noise) add_axis(gaussian, axes.vectors[k], variance);
    }
  } else if (mean.norm() > 1) {
    const Vector axis = mean.normalized();
    double variance = 0;
    for (const WeightedPoint& point : cluster)
      variance += point.weight / mass * std::pow(axis.dot(vector_of(point) - mean), 2);
    add_axis(gaussian, Point(axis.begin(), axis.end()), std::max(variance, least_variance));
  }
  return gaussian;
}

/// A copy that is wider than the standard normal in every direction.
Gaussian widened(const Gaussian& gaussian) {
  constexpr double extra_scale = 0.4;  // Over the root of the dimension, it costs the same efficiency in any dimension.
  Gaussian wide{.mean = gaussian.mean, .scale = 1 + extra_scale / std::sqrt(static_cast<double>(gaussian.mean.size()))};
  for (std::size_t k = 0; k < gaussian.axes.size(); ++k) {
    if (gaussian.sds[k] < wide.scale) continue;
    wide.axes.push_back(gaussian.axes[k]);
    wide.sds.push_back(sd_widening * gaussian.sds[k]);
  }
  return wide;
}

}  // namespace

double effective_count(const std::vector<WeightedPoint>& points) {
  double largest = 0, sum = 0, squares = 0;
  for (const WeightedPoint& point : points) largest = std::max(largest, point.weight);
  if (largest == 0) return 0;
  for (const WeightedPoint& point : points) {
    const double relative = point.weight / largest;
    sum += relative;
    squares += relative * relative;
  }
  return sum * sum / squares;
}

std::vector<Component> fit_gaussians(std::vector<WeightedPoint> points, double least_effective, RandomStream random) {
  // More points than these cost time and do not improve the fit.
  constexpr std::size_t base_points = 500;
  constexpr double points_per_effective = 5;
  constexpr double least_share = 0.02;  // Every cluster is sampled, since its mass may be underestimated.
  constexpr double fitted_share = 0.7, widened_share = 0.3;  // The first is efficient, and the second bounds weights.

  std::erase_if(points, [](const WeightedPoint& point) { return !(point.weight > 1e-300); });
  if (points.empty()) return {};
  const auto heavier = [](const WeightedPoint& a, const WeightedPoint& b) { return a.weight > b.weight; };
  // Dropping light points would narrow the fit, so they are thinned by Russian roulette, which keeps their weight.
  const std::size_t most = base_points + static_cast<std::size_t>(points_per_effective * least_effective);
  if (points.size() > 2 * most) {
    Cluster ranked = points;
    const auto first_light = ranked.begin() + static_cast<std::ptrdiff_t>(most);
    std::ranges::nth_element(ranked, first_light, heavier);
    const double floor =
        std::min(first_light->weight, mass_of({first_light, ranked.end()}) / static_cast<double>(most));
    // The roulette is systematic: a light point is kept whenever their running sum passes another multiple of the
    // floor.
    double running = floor * random.uniform();
    std::erase_if(points, [&](const WeightedPoint& point) {
      if (point.weight >= floor) return false;
      if ((running += point.weight) < floor) return true;
      running -= floor;
      return false;
    });
    for (WeightedPoint& point : points) point.weight = std::max(point.weight, floor);
  }

  std::ranges::sort(points, heavier);

  std::vector<Cluster> clusters;
  find_clusters(points, least_effective, 0, random.child("clusters"), clusters);
  std::vector<Component> components;
  for (const Cluster& cluster : clusters) {
    const double share = least_share + std::pow(mass_of(cluster) / mass_of(points), tempering);
    const Gaussian gaussian = fit_one(capped(cluster, least_effective));
    components.push_back({fitted_share * share, gaussian});
    components.push_back({widened_share * share, widened(gaussian)});
  }
  return components;
}

}  // namespace rbmo::sampling
