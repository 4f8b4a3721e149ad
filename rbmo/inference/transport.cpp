#include "rbmo/inference/transport.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t most_bent_axes = 16;
constexpr std::size_t most_bend_draws = 4000;

/// Extends 1, y0, y0^2, y0^3, y1, y1 y0, ... by the terms of one more coordinate. They level off beyond 5.
void add_features(std::vector<double>& features, std::vector<double>& levelled, double y) {
  const double t = y / std::sqrt(std::sqrt(1 + y * y * y * y / 625));
  levelled.push_back(t);
  features.push_back(t);
  for (const double other : levelled) features.push_back(t * other);
  features.push_back(t * t * t);
}

}  // namespace

std::pair<double, double> Transport::Axis::widen(double v) const {
  const double knee = 3 + std::log(far_slope), up = log_sum(0, v - knee), down = log_sum(0, -v - knee);
  return {v + (far_slope - 1) * (up - down), 1 - (far_slope - 1) * (std::expm1(-up) + std::expm1(-down))};
}

Transport::Transport(const Moments& normal, std::size_t leading) : leading_(leading) {
  set_axes(normal, 0);
  set_tails();
}

Transport::Transport(const Draws& draws, double effective, std::size_t leading) : leading_(leading) {
  const Moments normal = moments_of(draws.points, draws.weights);
  set_axes(normal, std::min(std::sqrt(static_cast<double>(normal.mean.size()) / effective), 0.5));
  bend(draws, effective);
  set_tails();
}

void Transport::set_axes(const Moments& normal, double noise) {
  centre_ = normal.mean;
  const std::size_t size = centre_.size();
  Rows left = normal.covariance;  // What the axes so far do not explain.
  for (const auto& [from, to] : {std::pair(std::size_t{0}, leading_), std::pair(leading_, size)}) {
    Rows block;
    for (std::size_t i = from; i < to; ++i) block.emplace_back(left[i].data() + from, left[i].data() + to);
    const Eigenpairs pairs = eigenpairs(block);
    for (std::size_t k = 0; k < block.size(); ++k) {
      const double sd = std::sqrt(std::max(pairs.values[k], 1e-22));
      // A width that differs from the prior's by no more than the draws' noise is the prior's.
      Axis axis{.direction = Point(size), .width = std::abs(sd - 1) < noise ? 1 : sd};
      for (std::size_t i = from; i < to; ++i) axis.direction[i] = axis.width * pairs.vectors[k][i - from];
      for (std::size_t i = to; i < size; ++i) {
        axis.direction[i] = dot(View(left[i]).subspan(from), pairs.vectors[k]) / sd;
      }
      axes_.push_back(std::move(axis));
    }
    for (std::size_t k = from; k < to && to < size; ++k) add_outer(left, -1, axes_[k].direction);
  }
}

void Transport::set_tails() {
  for (Axis& axis : axes_) axis.far_slope = 1.1 * std::max(1 / (axis.width * axis.spread), 1.0);
}

void Transport::bend(const Draws& draws, double effective) {
  if (dimension() > most_bent_axes) return;
  const std::size_t stride = draws.points.size() / most_bend_draws + 1;
  Rows ys, features, levelled;
  std::vector<double> weights;
  for (std::size_t i = 0; i < draws.points.size(); i += stride) {
    ys.push_back(coordinates(draws.points[i]));
    weights.push_back(draws.weights[i]);
  }
  features.assign(ys.size(), {1.0});
  levelled.resize(ys.size());
  effective = std::min(effective, static_cast<double>(ys.size()));
  for (std::size_t k = 1; k < dimension(); ++k) {
    for (std::size_t i = 0; i < ys.size(); ++i) add_features(features[i], levelled[i], ys[i][k - 1]);
    const std::size_t count = features[0].size();
    if (static_cast<double>(count) > effective / 4) return;
    if (axes_[k].width > 0.7) continue;
    Rows products = zero_rows(count, count);
    std::vector<double> right(count);
    double square = 0;
    for (std::size_t i = 0; i < ys.size(); ++i) {
      add_outer(products, weights[i], features[i]);
      add_scaled(right, weights[i] * ys[i][k], features[i]);
      square += weights[i] * ys[i][k] * ys[i][k];
    }
    const auto coefficients = solve_positive(products, right);
    if (!coefficients) return;
    const double overfit = (effective + static_cast<double>(count)) / (effective - static_cast<double>(count));
    const double share_left = std::max(1 - dot(*coefficients, right) / square, 1e-10) * overfit;
    if (share_left > 0.9) continue;
    axes_[k].bend = *coefficients;
    axes_[k].spread = std::sqrt(share_left);
  }
}

Point Transport::coordinates(View u) const {
  Point left(u.data(), u.data() + dimension()), y;
  add_scaled(left, -1, centre_);
  for (std::size_t k = 0; k < dimension(); ++k) {
    const Axis& axis = axes_[k];
    const View block = View(left).first(k < leading_ ? leading_ : dimension());
    y.push_back(dot(block, axis.direction) / (axis.width * axis.width));
    add_scaled(left, -y.back(), axis.direction);
  }
  return y;
}

double Transport::move(std::span<double> point) const {
  const std::size_t count = std::min(point.size(), dimension());
  thread_local std::vector<double> v, features, levelled;
  v.assign(point.data(), point.data() + count);
  features.assign(1, 1.0);
  levelled.clear();
  std::copy_n(centre_.begin(), count, point.begin());
  double log_weight = dot(v, v) / 2;
  for (std::size_t k = 0; k < count; ++k) {
    const Axis& axis = axes_[k];
    const auto [widened, slope] = axis.widen(v[k]);
    const double y = dot(axis.bend, features) + axis.spread * widened;
    if (dimension() <= most_bent_axes) add_features(features, levelled, y);
    add_scaled(point, y, axis.direction);
    log_weight += std::log(axis.width * axis.spread * slope);
  }
  return log_weight - dot(point.first(count), point) / 2;
}

Point Transport::invert(View u) const {
  Point v = coordinates(u);
  std::vector<double> features = {1}, levelled;
  for (std::size_t k = 0; k < dimension(); ++k) {
    const Axis& axis = axes_[k];
    const double wanted = (v[k] - dot(axis.bend, features)) / axis.spread;
    if (dimension() <= most_bent_axes) add_features(features, levelled, v[k]);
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

double Transport::core_weight(View v) const {
  double log_weight = 0;
  for (std::size_t k = 0; k < dimension(); ++k) {
    const auto [widened, slope] = axes_[k].widen(v[k]);
    log_weight += std::log(slope) + (v[k] * v[k] - widened * widened) / 2;
  }
  return std::exp(log_weight);
}

}  // namespace rbmo::inference
