#include "libcore/matrix.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>

#include "libcore/error.hpp"
#include "libcore/vectors.hpp"

namespace rbmo {
namespace {

// Eigen's decompositions work down the columns, so they get a copy that is stored by columns.
using CholeskySolver = Eigen::LLT<Eigen::MatrixXd>;
using EigenSolver = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>;

bool solve_in_place(const CholeskySolver& solver, std::span<double> right) {
  Eigen::Map<Eigen::VectorXd> x(right.data(), solver.rows());
  solver.solveInPlace(x);
  return x.allFinite();
}

}  // namespace

Matrix zero_matrix(std::size_t rows, std::size_t columns) {
  return Matrix::Zero(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
}

Matrix identity_matrix(std::size_t size) {
  return Matrix::Identity(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
}

Matrix matrix_of(const std::vector<std::vector<double>>& rows) {
  Matrix matrix = zero_matrix(rows.size(), rows.empty() ? 0 : rows[0].size());
  for (std::size_t i = 0; i < rows.size(); ++i) std::ranges::copy(rows[i], row_of(matrix, i).begin());
  return matrix;
}

std::vector<std::vector<double>> rows_of(const Matrix& matrix) {
  std::vector<std::vector<double>> rows(static_cast<std::size_t>(matrix.rows()));
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i].assign(row_of(matrix, i).begin(), row_of(matrix, i).end());
  return rows;
}

std::vector<double> product(const Matrix& matrix, std::span<const double> x) {
  std::vector<double> result(static_cast<std::size_t>(matrix.rows()));
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = dot(row_of(matrix, i), x);
  return result;
}

void add_outer(Matrix& sum, double factor, std::span<const double> term) {
  for (std::size_t i = 0; i < term.size(); ++i) add_scaled(row_of(sum, i), factor * term[i], term);
}

std::optional<Matrix> cholesky(const Matrix& symmetric) {
  const CholeskySolver solver(symmetric);
  if (solver.info() != Eigen::Success) return {};
  Matrix factor = solver.matrixL();
  if (!factor.allFinite()) return {};
  return factor;
}

std::optional<std::vector<double>> solve_positive(const Matrix& symmetric, std::span<const double> right) {
  const CholeskySolver solver(symmetric);
  std::vector<double> x(right.begin(), right.begin() + symmetric.rows());
  if (solver.info() != Eigen::Success || !solve_in_place(solver, x)) return {};
  return x;
}

std::optional<Matrix> inverse_positive(const Matrix& symmetric) {
  const CholeskySolver solver(symmetric);
  if (solver.info() != Eigen::Success) return {};
  const auto size = static_cast<std::size_t>(symmetric.rows());
  Matrix inverse = identity_matrix(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (!solve_in_place(solver, row_of(inverse, i))) return {};
  }
  return inverse;
}

// GCC 15 does not see that Eigen 5 fills its copy of a 1 by 1 matrix.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
Eigenpairs eigenpairs(const Matrix& symmetric) {
  Eigenpairs pairs;
  if (symmetric.size() == 0) return pairs;
  const EigenSolver solver(symmetric);
  if (solver.info() != Eigen::Success || !solver.eigenvalues().allFinite()) {
    throw TargetError("a covariance or a curvature has no eigenvalues; the model may give values that are not finite");
  }
  for (Eigen::Index i = solver.eigenvalues().size() - 1; i >= 0; --i) {
    pairs.values.push_back(solver.eigenvalues()[i]);
    pairs.vectors.emplace_back(solver.eigenvectors().col(i).begin(), solver.eigenvectors().col(i).end());
  }
  return pairs;
}
#pragma GCC diagnostic pop

}  // namespace rbmo
