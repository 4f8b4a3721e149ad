#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace rbmo {

/// A small dense matrix, by rows. Its functions keep Eigen's headers in one source file.
using Rows = std::vector<std::vector<double>>;

[[nodiscard]] Rows zero_rows(std::size_t rows, std::size_t columns);
[[nodiscard]] Rows identity_rows(std::size_t size);

/// The sum of products over the length of the shorter one.
[[nodiscard]] double dot_product(std::span<const double> a, std::span<const double> b);
/// sum += factor * term, over the length of the shorter one.
void add_scaled(std::span<double> sum, double factor, std::span<const double> term);
/// sum += factor * term * term'
void add_outer(Rows& sum, double factor, std::span<const double> term);

/// Solves matrix * x = right. None unless the matrix is positive definite.
[[nodiscard]] std::optional<std::vector<double>> solve_positive(const Rows& matrix, std::span<const double> right);

/// The eigenvalues of a symmetric matrix, from the largest down, each with its unit vector.
struct Eigenpairs {
  std::vector<double> values;
  Rows vectors;
};
[[nodiscard]] Eigenpairs eigenpairs(const Rows& symmetric);

}  // namespace rbmo
