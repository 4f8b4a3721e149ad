#include "sampling/proposal.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

double lower_edge(const Strata& strata, std::size_t h) { return h == 0 ? -infinity : strata.edges[h - 1]; }
double upper_edge(const Strata& strata, std::size_t h) { return h == strata.edges.size() ? infinity : strata.edges[h]; }

/// The squared distance from the mean, in standard deviations.
double distance_squared(const Gaussian& gaussian, std::span<const double> u) {
  const double across = 1 / (gaussian.scale * gaussian.scale);
  double sum = 0;
  for (std::size_t i = 0; i < u.size(); ++i) sum += (u[i] - gaussian.mean[i]) * (u[i] - gaussian.mean[i]) * across;
  for (std::size_t k = 0; k < gaussian.axes.size(); ++k) {
    double along = 0;
    for (std::size_t i = 0; i < u.size(); ++i) along += (u[i] - gaussian.mean[i]) * gaussian.axes[k][i];
    sum += along * along * (1 / (gaussian.sds[k] * gaussian.sds[k]) - across);
  }
  return sum;
}

}  // namespace

std::size_t Strata::stratum_of(std::span<const double> u) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(edges, dot(direction, u)) - edges.begin());
}

double Strata::probability(std::size_t stratum) const {
  const double low = lower_edge(*this, stratum), high = upper_edge(*this, stratum);
  return low < 0 ? normal_cdf(high) - normal_cdf(low) : normal_cdf(-low) - normal_cdf(-high);
}

void Strata::place(double uniform, Point& u) const {
  const std::size_t h = choose(shares, std::identity(), uniform);
  const double low = lower_edge(*this, h), high = upper_edge(*this, h), mass = probability(h);
  const double along = low < 0 ? normal_quantile(normal_cdf(low) + uniform * mass)
                               : -normal_quantile(normal_cdf(-high) + (1 - uniform) * mass);
  add_scaled(u, along - dot(u, direction), direction);
}

void Gaussian::stretch(Point& u) const {
  for (double& value : u) value *= scale;
  for (std::size_t k = 0; k < axes.size(); ++k) add_scaled(u, (sds[k] / scale - 1) * dot(u, axes[k]), axes[k]);
}

void Gaussian::place(Point& u) const {
  stretch(u);
  add_scaled(u, 1, mean);
}

Proposal::Proposal(std::size_t dimension, std::vector<Component> components)
    : dimension_(dimension), components_(std::move(components)) {
  std::erase_if(components_, [](const Component& component) { return !(component.share > 0); });
  double total = 0;
  for (const Component& component : components_) total += component.share;
  for (Component& component : components_) {
    if (std::abs(total - 1) > 1e-13) component.share /= total;  // Shares that were scaled before keep their digits.
    std::vector<double>& factors = factors_.emplace_back();
    if (const auto* strata = std::get_if<Strata>(&component.shape)) {
      for (std::size_t h = 0; h < strata->shares.size(); ++h) {
        factors.push_back(component.share * strata->shares[h] / strata->probability(h));
      }
    } else {
      const auto& gaussian = std::get<Gaussian>(component.shape);
      factors = {std::log(component.share) - static_cast<double>(dimension_) * std::log(gaussian.scale)};
      for (const double sd : gaussian.sds) factors[0] -= std::log(sd / gaussian.scale);
    }
  }
}

Proposal Proposal::normal(std::size_t dimension, double scale) {
  return {dimension, {{1, Gaussian{.mean = Point(dimension), .scale = scale}}}};
}

Point Proposal::draw(std::size_t index, std::size_t count, RandomStream random) const {
  double uniform = (static_cast<double>(index) + random.uniform()) / static_cast<double>(count);
  const auto& shape = components_[choose(components_, std::mem_fn(&Component::share), uniform)].shape;
  Point u = random.normals(dimension_);
  if (const auto* strata = std::get_if<Strata>(&shape)) {
    strata->place(uniform, u);
  } else {
    std::get<Gaussian>(shape).place(u);
  }
  return u;
}

double Proposal::density_ratio(std::span<const double> u) const {
  constexpr double least_exponent = -700;  // Below it the exponential is nearly subnormal, and slow to compute.
  const double radius_squared = dot(u, u);
  double ratio = 0;
  for (std::size_t c = 0; c < components_.size(); ++c) {
    if (const auto* strata = std::get_if<Strata>(&components_[c].shape)) {
      ratio += factors_[c][strata->stratum_of(u)];
    } else {
      const double exponent =
          factors_[c][0] + (radius_squared - distance_squared(std::get<Gaussian>(components_[c].shape), u)) / 2;
      if (exponent > least_exponent) ratio += std::exp(exponent);
    }
  }
  return ratio;
}

Proposal Proposal::mixed_with(const Proposal& other, double other_share) const {
  std::vector<Component> all;
  for (const Component& component : components_) all.push_back({component.share * (1 - other_share), component.shape});
  for (const Component& component : other.components_) all.push_back({component.share * other_share, component.shape});
  return {other.dimension_, std::move(all)};
}

Proposal Proposal::embedded(const std::vector<Point>& basis, std::size_t dimension) const {
  const auto lift = [&](Point& vector) {
    Point lifted(dimension);
    for (std::size_t i = 0; i < basis.size(); ++i) add_scaled(lifted, vector[i], basis[i]);
    vector = std::move(lifted);
  };
  std::vector<Component> all = components_;
  for (Component& component : all) {
    if (auto* strata = std::get_if<Strata>(&component.shape)) {
      lift(strata->direction);
    } else {
      auto& gaussian = std::get<Gaussian>(component.shape);
      lift(gaussian.mean);
      std::ranges::for_each(gaussian.axes, lift);
    }
  }
  return {dimension, std::move(all)};
}

Proposal Proposal::restricted(std::size_t first, std::size_t count) const {
  constexpr double least_length = 0.5;  // Of what is left of a normal's own axis. Less says little of its spread.
  const auto cut = [&](const Point& vector) {
    const std::span<const double> part = std::span(vector).subspan(first, count);
    return Point(part.begin(), part.end());
  };
  std::vector<Component> kept;
  for (const auto& [share, shape] : components_) {
    if (const auto* strata = std::get_if<Strata>(&shape)) {
      const Point direction = unit(cut(strata->direction));
      if (norm(direction) > 0) kept.push_back({share, Strata{direction, strata->edges, strata->shares}});
      continue;
    }
    const auto& whole = std::get<Gaussian>(shape);
    Gaussian gaussian{cut(whole.mean), whole.scale};
    for (std::size_t k = 0; k < whole.axes.size(); ++k) {
      Point axis = cut(whole.axes[k]);
      for (const Point& earlier : gaussian.axes) add_scaled(axis, -dot(axis, earlier), earlier);
      if (norm(axis) < least_length) continue;
      gaussian.axes.push_back(unit(axis));
      gaussian.sds.push_back(whole.sds[k]);
    }
    kept.push_back({share, std::move(gaussian)});
  }
  return kept.empty() ? normal(count) : Proposal(count, std::move(kept));
}

}  // namespace rbmo::sampling
