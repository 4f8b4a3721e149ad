#pragma once

#include <cstddef>
#include <vector>

#include "libcore/estimate.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {

/// A risk in each of some stretches of time, with its standard error from the batches.
struct RiskCurve {
  std::vector<double> risks, errors;
  std::size_t batches = sampling::batch_count;

  /// The stretch with the largest estimate.
  [[nodiscard]] std::size_t highest() const;
  /// The stretches that may hold the largest risk.
  [[nodiscard]] std::vector<std::size_t> contenders() const;
  /// The one of those with the largest error.
  [[nodiscard]] std::size_t least_certain() const;
  /// The largest risk. The lower bound allows for its being the largest of several noisy figures.
  [[nodiscard]] Estimate largest(double confidence) const;
};

}  // namespace rbmo::risk
