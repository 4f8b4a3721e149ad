#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "libcore/principal_axes.hpp"

namespace rbmo {

/// The project's one dense matrix. A row is contiguous, so it can be passed on as a `std::span`.
/// Eigen's decompositions are slow to compile, so they are reached through the functions below.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

[[nodiscard]] inline std::span<double> row_of(Matrix& matrix, std::size_t row) {
  const auto width = static_cast<std::size_t>(matrix.cols());
  return {matrix.data() + row * width, width};
}
[[nodiscard]] inline std::span<const double> row_of(const Matrix& matrix, std::size_t row) {
  const auto width = static_cast<std::size_t>(matrix.cols());
  return {matrix.data() + row * width, width};
}

[[nodiscard]] Matrix zero_matrix(std::size_t rows, std::size_t columns);
[[nodiscard]] Matrix identity_matrix(std::size_t size);
/// The matrix with these rows, which are of equal length.
[[nodiscard]] Matrix matrix_of(const std::vector<std::vector<double>>& rows);
[[nodiscard]] std::vector<std::vector<double>> rows_of(const Matrix& matrix);

/// matrix * x
[[nodiscard]] std::vector<double> product(const Matrix& matrix, std::span<const double> x);
/// sum += factor * term * term'
void add_outer(Matrix& sum, double factor, std::span<const double> term);

// Of a symmetric matrix, these read the lower triangle alone.

/// The lower triangular L of L L' = matrix. None unless the matrix is positive definite.
[[nodiscard]] std::optional<Matrix> cholesky(const Matrix& symmetric);
/// Solves matrix * x = right. None unless the matrix is positive definite.
[[nodiscard]] std::optional<std::vector<double>> solve_positive(const Matrix& symmetric, std::span<const double> right);
/// None unless the matrix is positive definite.
[[nodiscard]] std::optional<Matrix> inverse_positive(const Matrix& symmetric);
/// Throws `TargetError` if the solver fails, as it does on a NaN.
[[nodiscard]] Eigenpairs eigenpairs(const Matrix& symmetric);

}  // namespace rbmo
