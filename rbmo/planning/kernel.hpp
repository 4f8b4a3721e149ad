#pragma once

#include <cstddef>

namespace rbmo::planning {

/// Lengths are multiples of this, and arrays are aligned to as many floats.
inline constexpr std::size_t lane_multiple = 16;

/// The vector loops of RPI, over one block of samples. Each row holds the chances to miss at one inspection.
struct Kernel {
  /// Multiplies the weights by each row in turn. Adds what each row takes away, times `scale`, to its `found`, and
  /// writes what is left to `missed` unless that is null. `missed` may be `weights`.
  void (*follow)(const float* weights, const float* const* rows, std::size_t row_count, std::size_t length,
                 double scale, double* found, float* missed);
  /// The same for each sample by itself: what row i takes away is added to the array at `found + i * stride`.
  void (*follow_each)(float* weights, const float* const* rows, std::size_t row_count, std::size_t length, float* found,
                      std::size_t stride);
  /// The sum of any stretch of values.
  double (*sum)(const float* values, std::size_t count);
};

/// The most rows that `follow` takes at once.
inline constexpr std::size_t rows_at_once = 4;

/// The loops for the best vectors that this processor has.
[[nodiscard]] Kernel best_kernel();

/// While it lives, this thread takes floats below 1e-38 for 0. Processors are a hundred times slower on them.
class FlushTinyFloats {
 public:
  FlushTinyFloats();
  ~FlushTinyFloats();
  FlushTinyFloats(const FlushTinyFloats&) = delete;
  FlushTinyFloats& operator=(const FlushTinyFloats&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace rbmo::planning
