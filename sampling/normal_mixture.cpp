#include "sampling/normal_mixture.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"
#include "libcore/roots.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

Point on_axes(const Point& vector, std::span<const std::size_t> axes) {
  Point part;
  for (const std::size_t axis : axes) part.push_back(vector[axis]);
  return part;
}

/// What an axis of its own adds to the normal's variance along that axis.
double added_variance(const Gaussian& gaussian, std::size_t axis) {
  return gaussian.sds[axis] * gaussian.sds[axis] - gaussian.scale * gaussian.scale;
}

Gaussian marginal_normal(const Gaussian& whole, std::span<const std::size_t> axes) {
  constexpr double least_change = 1e-3;  // Of a variance. An axis with less would only slow the density down.
  Gaussian part{on_axes(whole.mean, axes), whole.scale};
  if (whole.axes.empty()) return part;
  Matrix added = zero_matrix(axes.size(), axes.size());
  for (std::size_t k = 0; k < whole.axes.size(); ++k)
    add_outer(added, added_variance(whole, k), on_axes(whole.axes[k], axes));
  const Eigenpairs pairs = eigenpairs(added);
  const double smallest_sd = std::min(whole.scale, std::ranges::min(whole.sds));
  for (std::size_t k = 0; k < pairs.values.size(); ++k) {
    if (std::abs(pairs.values[k]) < least_change) continue;
    part.axes.push_back(pairs.vectors[k]);
    part.sds.push_back(std::sqrt(std::max(whole.scale * whole.scale + pairs.values[k], smallest_sd * smallest_sd)));
  }
  return part;
}

}  // namespace

Proposal marginal(const Proposal& proposal, std::span<const std::size_t> axes) {
  constexpr double least_length = 0.05;  // Of what is left of the direction of strata.
  std::vector<Component> kept;
  for (const auto& [share, shape] : proposal.components()) {
    if (axes.empty()) break;
    if (const auto* strata = std::get_if<Strata>(&shape)) {
      const Point direction = on_axes(strata->direction, axes);
      if (norm(direction) > least_length)
        kept.push_back({share, Strata{unit(direction), strata->edges, strata->shares}});
    } else {
      kept.push_back({share, marginal_normal(std::get<Gaussian>(shape), axes)});
    }
  }
  return kept.empty() ? Proposal::normal(axes.size()) : Proposal(axes.size(), std::move(kept));
}

Proposal normal_components(const Proposal& proposal) {
  std::vector<Component> kept = proposal.components();
  std::erase_if(kept, [](const Component& component) { return std::holds_alternative<Strata>(component.shape); });
  return kept.empty() ? Proposal::normal(proposal.dimension()) : Proposal(proposal.dimension(), std::move(kept));
}

StratifiedMixture::StratifiedMixture(Proposal proposal, const Point& direction)
    : proposal_(std::move(proposal)), direction_(unit(direction)) {
  direction_.resize(proposal_.dimension());
  if (direction_.empty()) return;
  if (!(norm(direction_) > 0)) direction_[0] = 1;
  for (const auto& [share, shape] : proposal_.components()) {
    const auto& gaussian = std::get<Gaussian>(shape);
    Point covariance = scaled(direction_, gaussian.scale * gaussian.scale);
    for (std::size_t k = 0; k < gaussian.axes.size(); ++k)
      add_scaled(covariance, added_variance(gaussian, k) * dot(gaussian.axes[k], direction_), gaussian.axes[k]);
    const double variance = dot(covariance, direction_);
    projections_.push_back({Proposal(direction_.size(), {{1, gaussian}}), share, dot(gaussian.mean, direction_),
                            std::sqrt(variance), scaled(covariance, 1 / variance)});
  }
}

double StratifiedMixture::quantile(double probability) const {
  // It lies between the components' own quantiles. The margin is for rounding, where there is only one.
  constexpr double margin = 0.01;
  const double score = normal_quantile(probability);
  double low = infinity, high = -infinity;
  for (const Projection& part : projections_) {
    low = std::min(low, part.mean + part.sd * (score - margin));
    high = std::max(high, part.mean + part.sd * (score + margin));
  }
  const double side = score < 0 ? 1 : -1, tail = std::min(probability, 1 - probability);
  const auto excess = [&](double along) {
    double sum = -tail;
    for (const Projection& part : projections_) sum += part.share * normal_cdf(side * (along - part.mean) / part.sd);
    return side * sum;
  };
  return find_root(excess, low, high);
}

Point StratifiedMixture::draw(std::size_t index, std::size_t count, RandomStream random) const {
  if (direction_.empty()) return {};
  constexpr double edge = 1e-12;  // The probability stays this far from 0 and 1, whose quantiles are infinite.
  const double along = quantile(
      std::clamp((static_cast<double>(index) + random.uniform()) / static_cast<double>(count), edge, 1 - edge));
  std::vector<double> sums;
  double sum = 0;
  for (const Projection& part : projections_)
    sums.push_back(sum += part.share * std::exp(normal_log_pdf((along - part.mean) / part.sd)) / part.sd);
  const auto chosen = std::lower_bound(sums.begin(), sums.end() - 1, sum * random.uniform()) - sums.begin();
  const Projection& part = projections_[static_cast<std::size_t>(chosen)];
  Point u = part.alone.draw(0, 1, random.child("across"));
  add_scaled(u, along - dot(u, direction_), part.slope);
  return u;
}

}  // namespace rbmo::sampling
