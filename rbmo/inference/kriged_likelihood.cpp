#include "rbmo/inference/kriged_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo::inference {
namespace {

/// Drops are kept as they are up to about the first. Beyond the second, the posterior holds no risk that is resolved.
constexpr double drop_scale = 10, largest_drop = 300;

double squeeze(double drop) { return std::log1p(drop / drop_scale); }

}  // namespace

KrigedLikelihood::KrigedLikelihood(const MapEstimate& peak, double peak_value)
    : centre_(peak.normal.mean),
      axes_(principal_axes(peak.normal.covariance)),
      most_(peak_value),
      top_(peak_value - dot(centre_, centre_) / 2) {}

Point KrigedLikelihood::at(View z) const {
  Point u = centre_;
  for (std::size_t k = 0; k < axes_.size(); ++k) add_scaled(u, z[k], axes_[k]);
  return u;
}

void KrigedLikelihood::add(const std::vector<Point>& points, const std::vector<double>& values) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point z = whitened(points[i]);
    const double drop = top_ - values[i] + dot(points[i], points[i]) / 2;
    points_.push_back(points[i]);
    nodes_.push_back(z);
    factors_.push_back(squeeze(std::clamp(drop, -0.9 * drop_scale, largest_drop)) - squeeze(dot(z, z) / 2));
    most_ = std::max(most_, values[i]);
  }
  process_.emplace(nodes_, factors_, kriging::FitOptions{.linear_trend = false, .max_noise = 1e-4});
}

double KrigedLikelihood::log_likelihood(View u) const {
  const Point z = whitened(u);
  const double drop = drop_scale * std::expm1(squeeze(dot(z, z) / 2) + process_->mean(z));
  return std::min(top_ - drop + dot(u, u) / 2, most_ + 3);
}

std::optional<Point> KrigedLikelihood::second_peak(const Rows& directions) const {
  constexpr double step = 0.25;  // In standard deviations of the posterior.
  constexpr int steps = 60;
  constexpr double least_rise = 1, negligible_drop = 10;  // Of the log posterior.
  std::optional<Point> found;
  double highest = top_ - negligible_drop;
  for (const Point& direction : directions) {
    double valley = top_;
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

Point KrigedLikelihood::whitened(View u) const {
  Point z;
  for (const Point& axis : axes_) z.push_back((dot(u, axis) - dot(centre_, axis)) / dot(axis, axis));
  return z;
}

}  // namespace rbmo::inference
