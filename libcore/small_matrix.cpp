#include "libcore/small_matrix.hpp"

#include "libcore/matrix.hpp"

namespace rbmo {

Rows zero_rows(std::size_t rows, std::size_t columns) { return Rows(rows, std::vector<double>(columns)); }

Rows identity_rows(std::size_t size) {
  Rows rows = zero_rows(size, size);
  for (std::size_t i = 0; i < size; ++i) rows[i][i] = 1;
  return rows;
}

void add_outer(Rows& sum, double factor, std::span<const double> term) {
  for (std::size_t i = 0; i < term.size(); ++i) add_scaled(sum[i], factor * term[i], term);
}

std::optional<std::vector<double>> solve_positive(const Rows& matrix, std::span<const double> right) {
  return solve_positive(matrix_of(matrix), right);
}

Eigenpairs eigenpairs(const Rows& symmetric) { return eigenpairs(matrix_of(symmetric)); }

}  // namespace rbmo
