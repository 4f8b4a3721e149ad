#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "libcore/random.hpp"

namespace rbmo::sampling {

/// Sobol's sequence. Each aligned block of 2^k points fills the unit cube evenly by itself.
class SobolSequence {
 public:
  explicit SobolSequence(std::size_t dimension);

  /// The first 32 binary digits of one coordinate of a point. The point 0 is the origin.
  [[nodiscard]] std::uint32_t digits(std::size_t index, std::size_t axis) const;

 private:
  std::vector<std::array<std::uint32_t, 32>> directions_;  // By axis.
};

/// Sobol's sequence with Owen's nested scrambling, for randomised quasi-Monte Carlo. Every point is uniform on the open
/// unit cube, so a mean over the points has no bias, and independent scramblings show its error.
class ScrambledSobol {
 public:
  ScrambledSobol(std::size_t dimension, RandomStream random);

  /// Fills `uniforms`, which has a place for each axis.
  void point(std::size_t index, std::span<double> uniforms) const;

 private:
  std::vector<std::array<std::uint64_t, 2>> keys_;  // For each axis of the sequence.
  RandomStream rest_;                               // For any further axes.
};

}  // namespace rbmo::sampling
