#pragma once

// Forwards to libcore/matrix.hpp.

#include "libcore/matrix.hpp"
#include "libcore/vectors.hpp"

namespace rbmo {

using Rows = std::vector<std::vector<double>>;

[[nodiscard]] inline Rows zero_rows(std::size_t rows, std::size_t columns) {
  return rows_of(zero_matrix(rows, columns));
}

[[nodiscard]] inline std::optional<std::vector<double>> solve_positive(const Rows& symmetric,
                                                                       std::span<const double> right) {
  return solve_positive(matrix_of(symmetric), right);
}

[[nodiscard]] inline Eigenpairs eigenpairs(const Rows& symmetric) { return eigenpairs(matrix_of(symmetric)); }

}  // namespace rbmo
