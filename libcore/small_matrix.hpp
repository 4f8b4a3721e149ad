#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "libcore/vectors.hpp"

namespace rbmo {

/// A small dense matrix, by rows. Its functions keep Eigen's headers in one source file.
using Rows = std::vector<std::vector<double>>;

[[nodiscard]] Rows zero_rows(std::size_t rows, std::size_t columns);
[[nodiscard]] Rows identity_rows(std::size_t size);

/// sum += factor * term * term'
void add_outer(Rows& sum, double factor, std::span<const double> term);

/// Solves matrix * x = right. None unless the matrix is positive definite.
[[nodiscard]] std::optional<std::vector<double>> solve_positive(const Rows& matrix, std::span<const double> right);

/// The eigenvalues of a symmetric matrix, from the largest down, each with its unit vector.
struct Eigenpairs {
  std::vector<double> values;
  Rows vectors;
};
/// Throws `TargetError` if the solver fails, as it does on a NaN.
[[nodiscard]] Eigenpairs eigenpairs(const Rows& symmetric);

/// The direction along which the rows reach farthest, with their root mean square along it as its length.
/// It is found by a few steps of power iteration, so of two directions that nearly tie it may be a mix.
[[nodiscard]] std::vector<double> main_axis(const Rows& rows);

}  // namespace rbmo
