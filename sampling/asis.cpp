#include "sampling/asis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::sampling {
namespace {

constexpr double negligible = 1e-22;  // The strata end here, so no accuracy is sought below it.

/// Adds `weight` times the scores, scaled to sum to 1. Returns false, and adds nothing, if they are all 0.
bool add_shares(std::vector<double>& shares, const std::vector<double>& scores, double weight) {
  const double total = std::accumulate(scores.begin(), scores.end(), 0.0);
  if (!(total > 0)) return false;
  for (std::size_t h = 0; h < shares.size(); ++h) shares[h] += weight * scores[h] / total;
  return true;
}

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
  std::vector<double> mass(strata.shares.size()), first(mass.size()), second(mass.size()), scores(mass.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const std::size_t h = strata.stratum_of(result.points[i]);
    mass[h] += weights[i];
    first[h] += weights[i] * result.failures[i];
    second[h] += weights[i] * result.failures[i] * result.failures[i];
  }
  for (std::size_t h = 0; h < mass.size(); ++h) {
    if (mass[h] <= 0) continue;
    // The mixture's other components put a random count of points in each stratum, so even one that fails throughout
    // adds scatter. Were it starved, they alone would measure it.
    const double variance = std::max(0.0, second[h] / mass[h] - std::pow(first[h] / mass[h], 2));
    scores[h] = strata.probability(h) * std::sqrt(variance + 0.1 * second[h] / mass[h]);
  }
  return scores;
}

/// The design with this part of its strata's shares allocated by Neyman's rule.
Proposal reallocated(const AsisResult& result, const std::vector<double>& weights, double part) {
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

}  // namespace

std::size_t whole_batches(double count) {
  return static_cast<std::size_t>(std::ceil(count / batch_count)) * batch_count;
}

Strata stratify(Point direction, double distance) {
  Strata strata{.direction = std::move(direction)};
  for (std::size_t i = 0; i < strata_edges; ++i) strata.edges.push_back(static_cast<double>(i) / 4 - 2);
  const std::size_t count = strata.edges.size() + 1;
  std::vector<double> ordinary(count), boundary(count), tail(count);
  for (std::size_t h = 0; h < count; ++h) {
    const double middle = strata.edges.front() + (static_cast<double>(h) - 0.5) / 4;
    const double past = (middle - std::clamp(distance, -3.0, 10.0)) / 0.3;
    ordinary[h] = strata.probability(h);
    boundary[h] = ordinary[h] * std::sqrt(normal_cdf(past));
    tail[h] = middle > std::min(distance, 2.0) ? 1 / std::max(3.0, middle - distance) : 0;
  }
  strata.shares.resize(count);
  add_shares(strata.shares, ordinary, 0.25);
  add_shares(strata.shares, boundary, 0.35);
  add_shares(strata.shares, tail, 0.4);
  return strata;
}

double AsisResult::weight(std::size_t index) const {
  return 1 / (static_cast<double>(points.size()) * design.density_ratio(points[index]));
}

AsisResult asis(AsisResult so_far, const FailureOfPoints& failure, const AsisOptions& options, RandomStream random) {
  AsisResult result = std::move(so_far);
  const std::size_t most = options.most_samples / batch_count * batch_count;
  while (true) {
    const std::size_t have = result.points.size();
    std::vector<double> weights(have);
    parallel_for(have, [&](std::size_t i) { weights[i] = result.weight(i); });
    result.pof = estimate_pof(result, weights, options.accuracy.confidence);
    const double excess = result.pof.relative_error() / options.accuracy.error;
    result.converged = result.pof.value > 0 && excess <= 1;

    auto wanted = static_cast<double>(options.least_samples);
    if (!result.converged && result.pof.value > negligible) {
      wanted = std::max(wanted, static_cast<double>(have) * std::clamp(excess * excess, 1.25, 4.0));
    }
    const std::size_t total = std::min(whole_batches(wanted), most);
    if (total <= have) return result;

    const std::size_t count = total - have;
    const Proposal round = reallocated(result, weights, options.neyman_share);
    std::vector<Point> points(count);
    parallel_for(count, [&](std::size_t i) { points[i] = round.draw(i, count, random.child(have + i)); });
    const std::vector<double> failures = failure(points);
    result.design =
        reallocated(result, weights, options.neyman_share * static_cast<double>(count) / static_cast<double>(total));
    result.points.insert(result.points.end(), points.begin(), points.end());
    result.failures.insert(result.failures.end(), failures.begin(), failures.end());
  }
}

}  // namespace rbmo::sampling
