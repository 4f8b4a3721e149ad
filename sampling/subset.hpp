#pragma once

#include <cstddef>

#include "libcore/random.hpp"
#include "sampling/reliability.hpp"

namespace rbmo::sampling {

struct SubsetOptions {
  Accuracy accuracy;
  /// More samples make the result of a pass less skewed. A small budget gets fewer, down to 100.
  std::size_t samples_per_level = 2000;
  /// The results of passes are skewed, so fewer passes than this tend to understate their scatter.
  std::size_t least_passes = 30;
};

/// Estimates P(g(U) <= 0) by subset simulation. A first pass sets the levels, and further ones go through them until
/// the accuracy is met. The interval comes from the scatter of these independent passes, and so allows for the
/// correlation within chains and between levels.
[[nodiscard]] Reliability subset_simulation(const LimitState& state, const SubsetOptions& options, RandomStream random);

}  // namespace rbmo::sampling
