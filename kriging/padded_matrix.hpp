#pragma once

#include <algorithm>
#include <cstddef>

#include "kriging/kernels.hpp"
#include "libcore/matrix.hpp"

// The matrices of kriging have their rows padded with zeros to whole blocks, so that the kernels need no remainder
// loops. These functions make such a matrix, and hand parts of it to the kernels.

namespace rbmo::kriging {

/// Sets the matrix to zeros. It keeps its memory if its size stays the same.
inline void reset_padded(Matrix& matrix, std::size_t rows, std::size_t columns) {
  matrix.resize(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(padded(columns)));
  std::fill_n(matrix.data(), matrix.size(), 0.0);
}

[[nodiscard]] inline Matrix padded_zeros(std::size_t rows, std::size_t columns) {
  return zero_matrix(rows, padded(columns));
}

[[nodiscard]] inline std::size_t row_count(const Matrix& matrix) { return static_cast<std::size_t>(matrix.rows()); }

/// An operand of a kernel.
[[nodiscard]] inline Submatrix<const double> from(const Matrix& matrix, std::size_t row = 0, std::size_t column = 0) {
  return {row_of(matrix, row).data() + column, static_cast<std::size_t>(matrix.cols())};
}

/// The result of a kernel.
[[nodiscard]] inline Submatrix<double> into(Matrix& matrix, std::size_t row = 0, std::size_t column = 0) {
  return {row_of(matrix, row).data() + column, static_cast<std::size_t>(matrix.cols())};
}

}  // namespace rbmo::kriging
