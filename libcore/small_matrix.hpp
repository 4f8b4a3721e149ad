#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "libcore/principal_axes.hpp"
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

/// Throws `TargetError` if the solver fails, as it does on a NaN.
[[nodiscard]] Eigenpairs eigenpairs(const Rows& symmetric);

}  // namespace rbmo
