#include "rbmo/inference/transport_map.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

/// The polynomials' terms grow with the square of the dimension, so a map of more axes stays linear.
constexpr std::size_t most_curved_axes = 16;

/// Extends 1, y0, y0^2, y0^3, y1, y1 y0, ... by the terms of one more coordinate.
void add_features(std::vector<double>& features, std::vector<double>& levelled, double y) {
  constexpr double limit = 5;  // A coordinate levels off here, since no draws support the polynomial farther out.
  const double t = y / std::sqrt(std::sqrt(1 + y * y * y * y / (limit * limit * limit * limit)));
  levelled.push_back(t);
  features.push_back(t);
  for (const double other : levelled) features.push_back(t * other);
  features.push_back(t * t * t);
}

}  // namespace

std::pair<double, double> TransportMap::MapAxis::widen(double v) const {
  constexpr double core_radius = 3;  // In sds. Few draws lie beyond it, so the wide tails cost little.
  const double knee = core_radius + std::log(tail_slope), up = log_sum(0, v - knee), down = log_sum(0, -v - knee);
  return {v + (tail_slope - 1) * (up - down), 1 - (tail_slope - 1) * (std::expm1(-up) + std::expm1(-down))};
}

TransportMap::TransportMap(const MapEstimate& laplace, const TargetDensity& target)
    : parameter_count_(target.parameter_count), earlier_count_(target.earlier_count) {
  set_axes(moments_of_normal(laplace.mode, laplace.axes), 0);
  set_tails();
}

TransportMap::TransportMap(const WeightedDraws& draws, double effective, const TargetDensity& target)
    : parameter_count_(target.parameter_count), earlier_count_(target.earlier_count) {
  constexpr double most_noise = 0.5;  // An sd that is half the prior's is taken as real, however few the draws.
  const Moments moments = moments_of(draws.points, draws.weights);
  set_axes(moments, std::min(std::sqrt(static_cast<double>(moments.mean.size()) / effective), most_noise));
  fit_regressions(draws, effective);
  set_tails();
}

void TransportMap::set_axes(const Moments& moments, double noise) {
  centre_ = moments.mean;
  const std::size_t size = centre_.size();
  Matrix left = moments.covariance;  // What the axes so far do not explain.
  const std::size_t earlier = size - earlier_count_;
  for (const auto& [from, to] :
       {std::pair(std::size_t{0}, parameter_count_), std::pair(parameter_count_, earlier), std::pair(earlier, size)}) {
    Matrix block = zero_matrix(to - from, to - from);
    for (std::size_t i = from; i < to; ++i)
      std::ranges::copy(row_of(left, i).subspan(from, to - from), row_of(block, i - from).begin());
    const Eigenpairs pairs = eigenpairs(block);
    for (std::size_t k = 0; k < to - from; ++k) {
      const double sd = std::sqrt(std::max(pairs.values[k], least_variance));
      // An sd that differs from the prior's by no more than the draws' noise is the prior's.
      MapAxis axis{.direction = Point(size), .sd = std::abs(sd - 1) < noise ? 1 : sd};
      for (std::size_t i = from; i < to; ++i) axis.direction[i] = axis.sd * pairs.vectors[k][i - from];
      for (std::size_t i = to; i < size; ++i)
        axis.direction[i] = dot(row_of(left, i).subspan(from), pairs.vectors[k]) / sd;
      axes_.push_back(std::move(axis));
    }
    for (std::size_t k = from; k < to && to < size; ++k) add_outer(left, -1, axes_[k].direction);
  }
}

void TransportMap::set_tails() {
  constexpr double excess = 1.1;  // Tails a little wider than the prior's make the weights fall off far out.
  for (MapAxis& axis : axes_) axis.tail_slope = excess * std::max(1 / (axis.sd * axis.residual_sd), 1.0);
}

void TransportMap::fit_regressions(const WeightedDraws& draws, double effective) {
  constexpr std::size_t most_draws = 4000;  // More would cost time and hardly change the fit.
  constexpr double draws_per_term = 4;      // With fewer, the polynomial would follow their noise.
  constexpr double widest_curved_sd = 0.7;  // An axis that is nearly as wide as the prior lies across no thin ridge.
  constexpr double most_share_left = 0.9;   // A polynomial that explains less of the variance is not worth its noise.
  if (dimension() > most_curved_axes) return;
  const std::size_t stride = draws.points.size() / most_draws + 1;
  std::vector<Point> ys;
  std::vector<double> weights;
  for (std::size_t i = 0; i < draws.points.size(); i += stride) {
    ys.push_back(coordinates(draws.points[i]));
    weights.push_back(draws.weights[i]);
  }
  std::vector<std::vector<double>> features(ys.size(), {1.0}), levelled(ys.size());
  effective = std::min(effective, static_cast<double>(ys.size()));
  for (std::size_t k = 1; k < dimension(); ++k) {
    for (std::size_t i = 0; i < ys.size(); ++i) add_features(features[i], levelled[i], ys[i][k - 1]);
    const std::size_t count = features[0].size();
    if (static_cast<double>(count) > effective / draws_per_term) return;
    if (axes_[k].sd > widest_curved_sd) continue;
    Matrix products = zero_matrix(count, count);
    std::vector<double> right(count);
    double square = 0;
    for (std::size_t i = 0; i < ys.size(); ++i) {
      add_outer(products, weights[i], features[i]);
      add_scaled(right, weights[i] * ys[i][k], features[i]);
      square += weights[i] * ys[i][k] * ys[i][k];
    }
    const auto coefficients = solve_positive(products, right);
    if (!coefficients) return;
    // Akaike's final prediction error allows for the fit having seen these draws.
    const double overfit = (effective + static_cast<double>(count)) / (effective - static_cast<double>(count));
    const double share_left = std::max(1 - dot(*coefficients, right) / square, 1e-10) * overfit;
    if (share_left > most_share_left) continue;
    axes_[k].regression = *coefficients;
    axes_[k].residual_sd = std::sqrt(share_left);
  }
}

Point TransportMap::coordinates(std::span<const double> u) const {
  Point left(u.data(), u.data() + dimension()), y;
  add_scaled(left, -1, centre_);
  for (std::size_t k = 0; k < dimension(); ++k) {
    const MapAxis& axis = axes_[k];
    const std::size_t earlier = dimension() - earlier_count_;
    const auto block = std::span(left).first(k < parameter_count_ ? parameter_count_
                                             : k < earlier        ? earlier
                                                                  : dimension());
    y.push_back(dot(block, axis.direction) / (axis.sd * axis.sd));
    add_scaled(left, -y.back(), axis.direction);
  }
  return y;
}

double TransportMap::apply(std::span<double> point) const {
  const std::size_t count = std::min(point.size(), dimension());
  thread_local std::vector<double> v, features, levelled;  // Scratch space, which saves allocations in each call.
  v.assign(point.data(), point.data() + count);
  features.assign(1, 1.0);
  levelled.clear();
  std::copy_n(centre_.begin(), count, point.begin());
  double log_weight = dot(v, v) / 2;
  for (std::size_t k = 0; k < count; ++k) {
    const MapAxis& axis = axes_[k];
    const auto [widened, slope] = axis.widen(v[k]);
    const double y = dot(axis.regression, features) + axis.residual_sd * widened;
    if (dimension() <= most_curved_axes) add_features(features, levelled, y);
    add_scaled(point, y, axis.direction);
    log_weight += std::log(axis.sd * axis.residual_sd * slope);
  }
  return log_weight - dot(point.first(count), point) / 2;
}

Point TransportMap::invert(std::span<const double> u) const {
  Point v = coordinates(u);
  std::vector<double> features = {1}, levelled;
  for (std::size_t k = 0; k < dimension(); ++k) {
    const MapAxis& axis = axes_[k];
    const double wanted = (v[k] - dot(axis.regression, features)) / axis.residual_sd;
    if (dimension() <= most_curved_axes) add_features(features, levelled, v[k]);
    v[k] = wanted;
    // The widening is convex away from 0, so Newton's method comes in from outside without overshooting.
    for (int iteration = 0; iteration < 200; ++iteration) {
      const auto [widened, slope] = axis.widen(v[k]);
      const double step = (widened - wanted) / slope;
      v[k] -= step;
      if (std::abs(step) < 1e-12) break;
    }
  }
  return v;
}

double TransportMap::core_weight(std::span<const double> v) const {
  double log_weight = 0;
  for (std::size_t k = 0; k < std::min(v.size(), dimension()); ++k) {
    const auto [widened, slope] = axes_[k].widen(v[k]);
    log_weight += std::log(slope) + (v[k] * v[k] - widened * widened) / 2;
  }
  return std::exp(log_weight);
}

}  // namespace rbmo::inference
