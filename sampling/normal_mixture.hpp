#pragma once

// What can be done exactly with the normal components of a proposal.

#include <span>
#include <vector>

#include "sampling/proposal.hpp"

namespace rbmo::sampling {

/// The distribution of some of the proposal's axes, in the given order. It is exact for normal components. Strata are
/// turned into those axes, or dropped if they lie almost wholly along the others.
[[nodiscard]] Proposal marginal(const Proposal& proposal, std::span<const std::size_t> axes);

/// The proposal without its strata; the standard normal if it has nothing else.
[[nodiscard]] Proposal normal_components(const Proposal& proposal);

/// Draws from a mixture of normals, stratified along one direction across all of its components. A few such points give
/// the mean of a smooth function of that direction as well as hundreds of independent ones.
class StratifiedMixture {
 public:
  /// The proposal must have no strata. Without a direction, as where that is 0, it takes the first axis.
  StratifiedMixture(Proposal proposal, const Point& direction);

  [[nodiscard]] const Proposal& proposal() const { return proposal_; }
  [[nodiscard]] const Point& direction() const { return direction_; }
  /// A point of the stratum `index` of `count`, which are equally likely.
  [[nodiscard]] Point draw(std::size_t index, std::size_t count, RandomStream random) const;

 private:
  struct Projection {
    Proposal alone;
    double share, mean, sd;
    Point slope;  // Of the component's mean, given the distance along the direction.
  };
  [[nodiscard]] double quantile(double probability) const;

  Proposal proposal_;
  Point direction_;
  std::vector<Projection> projections_;
};

}  // namespace rbmo::sampling
