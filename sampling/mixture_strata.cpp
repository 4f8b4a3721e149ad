#include "sampling/mixture_strata.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "libcore/normal.hpp"
#include "sampling/asis.hpp"

namespace rbmo::sampling {
namespace {

/// Each part is cut at these of its own standard normal values. The slices get equal shares, which favours its tails.
constexpr std::array cuts = {-4.5, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.5};
/// A thinner stratum would lose the digits of its probability, and one farther out has none that counts.
constexpr double thinnest = 1e-9, farthest_part = 12;
/// Enough to estimate a rare part well, while it adds at most a third to the variance of the rest.
constexpr double strata_share = 0.25;

/// Cuts the most probable stratum in two, which leaves the distribution of the samples as it is.
void split_largest(Strata& strata) {
  std::size_t largest = 0;
  for (std::size_t h = 0; h < strata.shares.size(); ++h) {
    if (strata.probability(h) > strata.probability(largest)) largest = h;
  }
  const double below = largest == 0 ? 0 : normal_cdf(strata.edges[largest - 1]);
  const double middle = normal_quantile(below + strata.probability(largest) / 2), half = strata.shares[largest] /= 2;
  strata.edges.insert(strata.edges.begin() + static_cast<std::ptrdiff_t>(largest), middle);
  strata.shares.insert(strata.shares.begin() + static_cast<std::ptrdiff_t>(largest), half);
}

Strata strata_of(const Distribution& mixture, std::size_t part, Point direction) {
  Strata strata{.direction = std::move(direction)};
  for (const double cut : cuts) {
    const double edge = mixture.to_normal(mixture.from_normal_in_part(part, cut));
    if (std::abs(edge) < farthest_part && (strata.edges.empty() || edge > strata.edges.back() + thinnest)) {
      strata.edges.push_back(edge);
    }
  }
  strata.shares.assign(strata.edges.size() + 1, 1 / static_cast<double>(strata.edges.size() + 1));
  while (strata.edges.size() < strata_edges) split_largest(strata);
  return strata;
}

}  // namespace

std::vector<Component> mixture_strata(const Joint& inputs) {
  std::vector<Component> components;
  const std::vector<double> medians = inputs.medians();
  for (const std::size_t input : inputs.random_inputs()) {
    const Distribution distribution = inputs.inputs()[input].distribution.at(medians);
    for (std::size_t part = 0; part < distribution.part_count(); ++part) {
      components.push_back({1, strata_of(distribution, part, inputs.direction_of(input))});
    }
  }
  return components;
}

Proposal with_strata(const Proposal& proposal, const std::vector<Component>& strata) {
  return strata.empty() ? proposal : Proposal(proposal.dimension(), strata).mixed_with(proposal, 1 - strata_share);
}

}  // namespace rbmo::sampling
