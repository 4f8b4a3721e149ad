#pragma once

#include <array>
#include <cstddef>

#include "rbmo/inspection/pod.hpp"

namespace rbmo::risk {

/// Lengths are multiples of twice this, and arrays are aligned to as many floats.
inline constexpr std::size_t lane_multiple = 16;

/// One block of samples, and some rows that each hold their chances to miss at one inspection.
struct RowProduct {
  /// What becomes of the weights that are left after the last row.
  enum class Remainder { dropped, summed, kept };

  const float* weights;
  const float* const* rows;
  std::size_t row_count, length;
  double scale;
  double* found;  // Gains what each row takes away, times `scale`.
  Remainder remainder = Remainder::dropped;
  float* missed = nullptr;  // Where the remainder is kept. It may be `weights`.
};

/// The PODs of some columns of a table, which have one shape: lognormal, log-logistic or exponential.
struct ColumnPods {
  static constexpr std::size_t count = 4 * lane_multiple;
  using Values = std::array<float, count>;

  inspection::Pod::Shape shape{};
  Values log_locations{}, inverse_log_scales{}, ceilings{};
};

/// The vector loops of RPI.
struct VectorKernel {
  /// Multiplies the weights by each row in turn. Returns the remainder times the scale if that is summed, and else 0.
  double (*multiply)(const RowProduct& product);
  /// The same for each sample by itself: what row i takes away is added to the array at `found + i * stride`.
  void (*multiply_each)(float* weights, const float* const* rows, std::size_t row_count, std::size_t length,
                        float* found, std::size_t stride);
  /// The sum of any stretch of values.
  double (*sum)(const float* values, std::size_t count);
  /// The sum of the weights times the row.
  double (*dot)(const float* weights, const float* row, std::size_t length);
  /// Adds the weights times the row to `sums`, which count as 0 if `are_new`. A null row counts as 1.
  void (*add_product)(const float* weights, const float* row, std::size_t length, float* sums, bool are_new);
  /// Turns the logarithms of those columns' sizes into their chances of a miss, to a relative 1e-5.
  void (*miss)(const ColumnPods& pods, float* row);
};

/// The most rows that `multiply` takes at once.
inline constexpr std::size_t rows_at_once = 4;

/// The loops for the best vectors that this processor has.
[[nodiscard]] VectorKernel best_kernel();

/// While it lives, this thread takes floats below 1e-38 for 0. Processors are a hundred times slower on them.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace rbmo::risk
