#include "rbmo/inference/kriged_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

/// Drops are kept as they are up to about the first. Beyond the second, the posterior holds no risk that is resolved.
constexpr double drop_scale = 10, largest_drop = 300;
/// A node may lie above the mode, which was found on few lines. The compression is defined only above -drop_scale.
constexpr double least_drop = -0.9 * drop_scale;

double compressed(double drop) { return std::log1p(drop / drop_scale); }

}  // namespace

KrigedLikelihood::KrigedLikelihood(const MapEstimate& laplace, double log_likelihood_at_mode)
    : centre_(laplace.mode),
      axes_(principal_axes(moments_of_normal(laplace.mode, laplace.axes).covariance)),
      largest_value_(log_likelihood_at_mode),
      log_posterior_at_mode_(log_likelihood_at_mode - dot(centre_, centre_) / 2) {}

Point KrigedLikelihood::at(std::span<const double> z) const {
  Point u = centre_;
  for (std::size_t k = 0; k < axes_.size(); ++k) add_scaled(u, z[k], axes_[k]);
  return u;
}

void KrigedLikelihood::add(const std::vector<Point>& points, const std::vector<double>& values) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point z = whitened(points[i]);
    const double drop = log_posterior_at_mode_ - values[i] + dot(points[i], points[i]) / 2;
    points_.push_back(points[i]);
    nodes_.push_back(z);
    corrections_.push_back(compressed(std::clamp(drop, least_drop, largest_drop)) - compressed(dot(z, z) / 2));
    largest_value_ = std::max(largest_value_, values[i]);
  }
  // The likelihood is smooth but for small ripples, so the kriging nearly interpolates.
  constexpr double most_noise = 1e-4;
  process_.emplace(nodes_, corrections_, kriging::FitOptions{.linear_trend = false, .max_noise = most_noise});
}

double KrigedLikelihood::log_likelihood(std::span<const double> u) const {
  constexpr double most_overshoot = 3;  // Above the best node. It keeps extrapolation from outgrowing the prior's fall.
  const Point z = whitened(u);
  const double drop = drop_scale * std::expm1(compressed(dot(z, z) / 2) + process_->mean(z));
  return std::min(log_posterior_at_mode_ - drop + dot(u, u) / 2, largest_value_ + most_overshoot);
}

std::optional<Point> KrigedLikelihood::second_mode(const std::vector<Point>& directions) const {
  constexpr double step = 0.25;                           // In standard deviations of the posterior.
  constexpr int steps = 60;                               // They reach beyond any risk that is resolved.
  constexpr double least_rise = 1, negligible_drop = 10;  // Of the log posterior.
  std::optional<Point> found;
  double highest = log_posterior_at_mode_ - negligible_drop;
  for (const Point& direction : directions) {
    double valley = log_posterior_at_mode_;
    for (int i = 1; i <= steps; ++i) {
      const Point z = moved(Point(direction.size()), i * step / norm(direction), direction), u = at(z);
      const double height = log_likelihood(u) - dot(u, u) / 2;
      valley = std::min(valley, height);
      const auto is_near = [&](const Point& node) { return norm(moved(node, -1, z)) < step / 2; };
      if (height > std::max(highest, valley + least_rise) && std::ranges::none_of(nodes_, is_near)) {
        highest = height;
        found = u;
      }
    }
  }
  return found;
}

Point KrigedLikelihood::whitened(std::span<const double> u) const {
  Point z;
  for (const Point& axis : axes_) z.push_back((dot(u, axis) - dot(centre_, axis)) / dot(axis, axis));
  return z;
}

}  // namespace rbmo::inference
