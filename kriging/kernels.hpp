#pragma once

#include <cstddef>
#include <span>

// The inner loops of kriging, in the widest vectors that the processor has.

namespace rbmo::kriging {

/// The kernels work on whole blocks of this many columns.
inline constexpr std::size_t block_width = 16;

/// `count`, rounded up to whole blocks.
[[nodiscard]] constexpr std::size_t padded(std::size_t count) {
  return (count + block_width - 1) / block_width * block_width;
}

/// The part of a matrix from one element to the right and down.
template <typename Number>
struct Submatrix {
  Number* first;
  std::size_t down;        // The distance from an element to the one below it.
  std::size_t across = 1;  // The distance to the one on its right.
};

[[nodiscard]] inline Submatrix<const double> transposed(Submatrix<const double> part) {
  return {part.first, part.across, part.down};
}

struct Extent {
  std::size_t rows, inner, columns;  // The columns are rounded up to whole blocks.
};

/// out += factor * left * right. Only `left` may be transposed.
void multiply_add(Submatrix<double> out, double factor, Submatrix<const double> left, Submatrix<const double> right,
                  Extent extent);

/// out(i, j) = exp(-|row i of `left` - column j of `right`|^2). Only `left` may be transposed.
void correlate(Submatrix<double> out, Submatrix<const double> left, Submatrix<const double> right, Extent extent);

/// The sum over the columns of `points`, a whole padded matrix, of their correlations with `query` times `weights`,
/// which are padded too.
[[nodiscard]] double weigh_correlations(Submatrix<const double> points, std::span<const double> query,
                                        const double* weights);

}  // namespace rbmo::kriging
