#pragma once

#include <cstddef>
#include <span>
#include <vector>

// The inner loops of kriging, in the widest vectors that the processor has.

namespace rbmo::kriging {

/// How many columns `multiply_block` works on.
inline constexpr std::size_t block_width = 16;

/// `count`, rounded up to whole blocks.
[[nodiscard]] constexpr std::size_t padded(std::size_t count) {
  return (count + block_width - 1) / block_width * block_width;
}

/// Points stored variable by variable, each variable padded with zeros to whole blocks.
struct Columns {
  std::size_t stride = 0;
  std::vector<double> values;
};

/// exp(-|point - query|^2) for the first `count` points. `out` needs room for `padded(count)`.
void correlate(const Columns& points, std::size_t count, std::span<const double> query, double* out);

/// The sum of those correlations times `weights`, which are padded with zeros like the points.
[[nodiscard]] double weigh_correlations(const Columns& points, std::span<const double> query, const double* weights);

/// A matrix stored row by row.
struct RowMajor {
  const double* values = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  bool lower = false;  // It is zero above the diagonal, which halves the work.
};

/// out = matrix * block, where each row of `block` and of `out` has `block_width` numbers.
void multiply_block(const RowMajor& matrix, const double* block, double* out);

}  // namespace rbmo::kriging
