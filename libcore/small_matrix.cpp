#include "libcore/small_matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>

namespace rbmo {
namespace {

Eigen::MatrixXd square(const Rows& rows) {
  const auto size = static_cast<Eigen::Index>(rows.size());
  return Eigen::MatrixXd::NullaryExpr(size, size, [&](Eigen::Index i, Eigen::Index j) { return rows[i][j]; });
}

}  // namespace

Rows zero_rows(std::size_t rows, std::size_t columns) { return Rows(rows, std::vector<double>(columns)); }

Rows identity_rows(std::size_t size) {
  Rows rows = zero_rows(size, size);
  for (std::size_t i = 0; i < size; ++i) rows[i][i] = 1;
  return rows;
}

double dot_product(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) sum += a[i] * b[i];
  return sum;
}

void add_scaled(std::span<double> sum, double factor, std::span<const double> term) {
  for (std::size_t i = 0; i < std::min(sum.size(), term.size()); ++i) sum[i] += factor * term[i];
}

void add_outer(Rows& sum, double factor, std::span<const double> term) {
  for (std::size_t i = 0; i < term.size(); ++i) add_scaled(sum[i], factor * term[i], term);
}

std::optional<std::vector<double>> solve_positive(const Rows& matrix, std::span<const double> right) {
  const Eigen::LLT<Eigen::MatrixXd> factor(square(matrix));
  if (factor.info() != Eigen::Success) return {};
  Eigen::VectorXd x = Eigen::Map<const Eigen::VectorXd>(right.data(), factor.rows());
  factor.solveInPlace(x);
  if (!x.allFinite()) return {};
  return std::vector<double>(x.begin(), x.end());
}

Eigenpairs eigenpairs(const Rows& symmetric) {
  Eigenpairs pairs;
  if (symmetric.empty()) return pairs;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(square(symmetric));
  for (Eigen::Index i = solver.eigenvalues().size() - 1; i >= 0; --i) {
    pairs.values.push_back(solver.eigenvalues()[i]);
    pairs.vectors.emplace_back(solver.eigenvectors().col(i).begin(), solver.eigenvectors().col(i).end());
  }
  return pairs;
}

}  // namespace rbmo
