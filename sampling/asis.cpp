#include "sampling/asis.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <optional>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "sampling/rosenblatt.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::sampling {
namespace {

/// Adds `weight` times the scores, scaled to sum to 1. Returns false, and adds nothing, if they are all 0.
bool add_shares(std::vector<double>& shares, const std::vector<double>& scores, double weight) {
  const double total = std::accumulate(scores.begin(), scores.end(), 0.0);
  if (!(total > 0)) return false;
  for (std::size_t h = 0; h < shares.size(); ++h) shares[h] += weight * scores[h] / total;
  return true;
}

/// The interval is by the method of batch means.
Estimate estimate_pof(const AsisResult& result, const std::vector<double>& weights, double confidence) {
  std::vector<double> sums(batch_count);
  for (std::size_t i = 0; i < weights.size(); ++i) sums[i % batch_count] += weights[i] * result.failures[i];
  const double total = std::accumulate(sums.begin(), sums.end(), 0.0);
  double scatter = 0;
  for (const double sum : sums) scatter += std::pow(sum - total / batch_count, 2);
  const double error = std::sqrt(scatter * batch_count / (batch_count - 1));
  return positive_estimate(total, error, coverage_factor(confidence, batch_count - 1), 1);
}

/// Each stratum's probability times the standard deviation of failure within it.
std::vector<double> neyman_scores(const Strata& strata, const AsisResult& result, const std::vector<double>& weights) {
  // The mixture's other components put a random count of points in each stratum, so even one that fails throughout
  // adds variance. This share of the mean square stands for it, and keeps samples in such a stratum.
  constexpr double count_variance = 0.1;
  std::vector<double> mass(strata.shares.size()), first(mass.size()), second(mass.size()), scores(mass.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const std::size_t h = strata.stratum_of(result.points[i]);
    mass[h] += weights[i];
    first[h] += weights[i] * result.failures[i];
    second[h] += weights[i] * result.failures[i] * result.failures[i];
  }
  for (std::size_t h = 0; h < mass.size(); ++h) {
    if (mass[h] <= 0) continue;
    const double variance = std::max(0.0, second[h] / mass[h] - std::pow(first[h] / mass[h], 2));
    scores[h] = strata.probability(h) * std::sqrt(variance + count_variance * second[h] / mass[h]);
  }
  return scores;
}

/// The design with this part of its strata's shares allocated by Neyman's rule.
Proposal by_neyman(const AsisResult& result, const std::vector<double>& weights, double part) {
  std::vector<Component> components = result.design.components();
  for (Component& component : components) {
    auto* strata = std::get_if<Strata>(&component.shape);
    if (strata == nullptr) continue;
    std::vector<double> shares(strata->shares.size());
    if (!add_shares(shares, neyman_scores(*strata, result, weights), part)) continue;
    add_shares(shares, strata->shares, 1 - part);
    strata->shares = shares;
  }
  return {result.design.dimension(), std::move(components)};
}

/// The mixture of two designs with the same strata, in which the second has this part.
Proposal blended(const Proposal& first, const Proposal& second, double part) {
  std::vector<Component> components = first.components();
  for (std::size_t c = 0; c < components.size(); ++c) {
    auto* strata = std::get_if<Strata>(&components[c].shape);
    for (std::size_t h = 0; strata != nullptr && h < strata->shares.size(); ++h)
      strata->shares[h] = std::lerp(strata->shares[h], std::get<Strata>(second.components()[c].shape).shares[h], part);
  }
  return {first.dimension(), std::move(components)};
}

/// `next_design` gives that of a round after the first, from the points so far and their weights.
AsisResult sample_strata(AsisResult result, const FailureOfPoints& failure, const AsisOptions& options,
                         const std::function<Proposal(const AsisResult&, const std::vector<double>&)>& next_design,
                         RandomStream random) {
  constexpr double least_pof = 1e-22;  // The strata end here, so no accuracy is sought below it.
  std::vector<double> weights;
  const auto check = [&](std::size_t total) {
    weights.resize(total);
    parallel_for(total, [&](std::size_t i) { weights[i] = result.weight(i); });
    result.pof = estimate_pof(result, weights, options.accuracy.confidence);
    return ErrorCheck{.ratio = result.pof.relative_error() / options.accuracy.error,
                      .no_failure = !(result.pof.value > least_pof)};
  };
  const auto draw = [&](std::size_t first, std::size_t count) {
    const Proposal round = first == 0 ? result.design : next_design(result, weights);
    std::vector<Point> points = even_points(round, count, random.child(first));
    const std::vector<double> failures = failure(points);
    // The pooled design is the mixture of the old one and this round's, by their counts.
    result.design = blended(result.design, round, static_cast<double>(count) / static_cast<double>(first + count));
    std::ranges::move(points, std::back_inserter(result.points));
    result.failures.insert(result.failures.end(), failures.begin(), failures.end());
  };
  until_accurate({.first_round = whole_batches(static_cast<double>(options.least_samples)),
                  .most_samples = options.most_samples / batch_count * batch_count,
                  .batch = batch_count,
                  .has_even_points = true},
                 draw, check, result.points.size());
  if (result.points.empty()) result.pof = {0, 0, 1};
  result.converged = result.pof.value > 0 && result.pof.relative_error() / options.accuracy.error <= 1;
  return result;
}

}  // namespace

std::size_t whole_batches(double count) {
  return static_cast<std::size_t>(std::ceil(count / batch_count)) * batch_count;
}

Strata stratify(Point direction, double distance) {
  // The edges run from -2 to 10. At the far end, the density falls about tenfold across a stratum.
  constexpr double first_edge = -2, width = 0.25;
  constexpr double least_distance = -3, most_distance = 10;  // Beyond these, the boundary is in an outer stratum.
  constexpr double distance_error = 0.3;                     // Of a pilot's distance.
  // Inspections leave mostly the failures that lie far beyond the boundary. So the tail, from the boundary or from
  // `tail_start` if that is nearer, gets equal shares for `tail_plateau` past the boundary, and slowly falling ones
  // then.
  constexpr double tail_start = 2, tail_plateau = 3;
  // Proportional allocation bounds every weight, and the other two serve the probability and the tail.
  constexpr double proportional_share = 0.25, boundary_share = 0.35, tail_share = 0.4;

  Strata strata{.direction = std::move(direction)};
  for (std::size_t i = 0; i < strata_edges; ++i) strata.edges.push_back(first_edge + static_cast<double>(i) * width);
  const std::size_t count = strata.edges.size() + 1;
  std::vector<double> proportional(count), boundary(count), tail(count);
  for (std::size_t h = 0; h < count; ++h) {
    const double middle = first_edge + (static_cast<double>(h) - 0.5) * width;
    const double past = (middle - std::clamp(distance, least_distance, most_distance)) / distance_error;
    proportional[h] = strata.probability(h);
    boundary[h] = proportional[h] * std::sqrt(normal_cdf(past));
    tail[h] = middle > std::min(distance, tail_start) ? 1 / std::max(tail_plateau, middle - distance) : 0;
  }
  strata.shares.resize(count);
  add_shares(strata.shares, proportional, proportional_share);
  add_shares(strata.shares, boundary, boundary_share);
  add_shares(strata.shares, tail, tail_share);
  return strata;
}

double AsisResult::weight(std::size_t index) const {
  return 1 / (static_cast<double>(points.size()) * design.density_ratio(points[index]));
}

AsisResult asis(AsisResult so_far, const FailureOfPoints& failure, const AsisOptions& options, RandomStream random) {
  std::optional<Proposal> later;
  const auto next_design = [&](const AsisResult& result, const std::vector<double>& /*weights*/) {
    if (!later) later = options.later_design ? options.later_design() : result.design;
    return *later;
  };
  return sample_strata(std::move(so_far), failure, options, next_design, random);
}

Proposal reallocated(const AsisResult& result, double neyman_share) {
  std::vector<double> weights(result.points.size());
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = result.weight(i);
  return by_neyman(result, weights, neyman_share);
}

Proposal allocated(Proposal design, const FailureOfPoints& failure, const AsisOptions& options, double neyman_share,
                   RandomStream random) {
  const auto next_design = [&](const AsisResult& result, const std::vector<double>& weights) {
    return by_neyman(result, weights, neyman_share);
  };
  return sample_strata({.design = std::move(design)}, failure, options, next_design, random).design;
}

}  // namespace rbmo::sampling
