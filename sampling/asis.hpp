#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "libcore/estimate.hpp"
#include "sampling/proposal.hpp"

namespace rbmo::sampling {

/// Samples are dealt in turn to this many batches, and the scatter of the batches gives every interval.
inline constexpr std::size_t batch_count = 64;

/// The count, rounded up to whole batches.
[[nodiscard]] std::size_t whole_batches(double count);

/// Every set of strata in a design has this many edges, so that the store can keep them as the rows of a matrix.
inline constexpr std::size_t strata_edges = 49;

/// Strata from the safe side to a probability of 1e-23, for a branch of the failure region that starts at `distance`.
[[nodiscard]] Strata stratify(Point direction, double distance);

struct AsisOptions {
  Accuracy accuracy;
  std::size_t least_samples = 2048;
  std::size_t most_samples = 1 << 20;
  /// Gives the design of the rounds after the first, if there are any: the same strata with other shares. It must not
  /// depend on the samples, or their weights would be biased. If it is empty, the first design stays.
  std::function<Proposal()> later_design = {};
};

struct AsisResult {
  Proposal design;  // The distribution of the points of all rounds together.
  std::vector<Point> points;
  std::vector<double> failures;  // For each point, from 0 to 1.
  Estimate pof;
  bool converged = false;  // It is false where no point fails.

  /// The weights of the points that fail add up to the probability.
  [[nodiscard]] double weight(std::size_t index) const;
};

/// For each of a round's points, its probability of failure: 0 or 1 for a limit state.
using FailureOfPoints = std::function<std::vector<double>(const std::vector<Point>&)>;

/// Adaptive stratified importance sampling (ASIS). It adds rounds of points until the accuracy is met.
/// `so_far` is a design of `stratify`'s strata with no points, or an earlier result to extend.
[[nodiscard]] AsisResult asis(AsisResult so_far, const FailureOfPoints& failure, const AsisOptions& options,
                              RandomStream random);

/// The result's design with `neyman_share` of its strata's shares allocated by Neyman's rule. The rest covers the whole
/// space as before. The result's points must not be weighted by it.
[[nodiscard]] Proposal reallocated(const AsisResult& result, double neyman_share);

/// The design after rounds as for `asis`, each of which is reallocated on the points before it.
[[nodiscard]] Proposal allocated(Proposal design, const FailureOfPoints& failure, const AsisOptions& options,
                                 double neyman_share, RandomStream random);

}  // namespace rbmo::sampling
