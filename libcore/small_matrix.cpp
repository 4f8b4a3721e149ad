#include "libcore/small_matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>

#include "libcore/error.hpp"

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
  if (solver.info() != Eigen::Success || !solver.eigenvalues().allFinite()) {
    throw TargetError("a covariance or a curvature has no eigenvalues; the model may give values that are not finite");
  }
  for (Eigen::Index i = solver.eigenvalues().size() - 1; i >= 0; --i) {
    pairs.values.push_back(solver.eigenvalues()[i]);
    pairs.vectors.emplace_back(solver.eigenvectors().col(i).begin(), solver.eigenvectors().col(i).end());
  }
  return pairs;
}

std::vector<double> main_axis(const Rows& rows) {
  std::vector<double> axis = std::ranges::max(rows, {}, [](const auto& row) { return dot(row, row); });
  for (int step = 0; step < 12; ++step) {
    const std::vector<double> direction = unit(axis);
    axis.assign(axis.size(), 0);
    for (const auto& row : rows) add_scaled(axis, dot(row, direction) / static_cast<double>(rows.size()), row);
  }
  return scaled(unit(axis), std::sqrt(norm(axis)));
}

}  // namespace rbmo
