#pragma once

#include <span>
#include <vector>

namespace rbmo::damage {

struct Cycle {
  double max = 0, min = 0, count = 1;

  bool operator==(const Cycle&) const = default;
};

/// The rainflow cycles of a record that repeats without end, in the order of their peaks, from the highest peak on.
[[nodiscard]] std::vector<Cycle> rainflow(std::span<const double> loads);

/// The same for blocks of equal cycles, each from its min to its max, without writing them out.
[[nodiscard]] std::vector<Cycle> rainflow_of_blocks(std::span<const Cycle> blocks);

/// The cycles with equal ones joined, from the highest peak down.
[[nodiscard]] std::vector<Cycle> merged(std::vector<Cycle> cycles);

}  // namespace rbmo::damage
