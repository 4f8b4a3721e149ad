#include "kriging/system.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/error.hpp"

namespace rbmo::kriging {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXd;
using Eigen::Index;

constexpr Index width = block_width;
constexpr double tiny = 1e-100;  // Keeps the logarithm of a perfect fit finite.

Eigen::Map<const Matrix> view(const std::vector<double>& values, Index rows) {
  return {values.data(), rows, std::ssize(values) / rows};
}

std::vector<double> stored(const Matrix& matrix) { return {matrix.data(), matrix.data() + matrix.size()}; }

// Eigen's own product is compiled for the oldest processors, and is several times slower.
Matrix product(const Matrix& left, const Matrix& right, bool left_is_lower = false) {
  const RowMajor factor{left.data(), static_cast<std::size_t>(left.rows()), static_cast<std::size_t>(left.cols()),
                        left_is_lower};
  Matrix result(left.rows(), right.cols()), block = Matrix::Zero(right.rows(), width), out(left.rows(), width);
  for (Index first = 0; first < right.cols(); first += width) {
    const Index count = std::min(width, right.cols() - first);
    block.leftCols(count) = right.middleCols(first, count);
    multiply_block(factor, block.data(), out.data());
    result.middleCols(first, count) = out.leftCols(count);
  }
  return result;
}

// By halves, so that nearly all the work is in products.
Matrix invert_lower(const Matrix& lower) {
  const Index n = lower.rows(), head = n / 2, tail = n - head;
  Matrix inverse = Matrix::Zero(n, n);
  if (n <= 2 * width) {
    for (Index i = 0; i < n; ++i) {
      inverse(i, i) = 1;
      for (Index j = 0; j < i; ++j) inverse.row(i).head(j + 1) -= lower(i, j) * inverse.row(j).head(j + 1);
      inverse.row(i) /= lower(i, i);
    }
    return inverse;
  }
  const Matrix top = invert_lower(lower.topLeftCorner(head, head));
  const Matrix bottom = invert_lower(lower.bottomRightCorner(tail, tail));
  inverse.topLeftCorner(head, head) = top;
  inverse.bottomRightCorner(tail, tail) = bottom;
  inverse.bottomLeftCorner(tail, head) = -product(bottom, product(lower.bottomLeftCorner(tail, head), top), true);
  return inverse;
}

// The Cholesky factor of `matrix` + `jitter` I, after raising `jitter` as far as that needs.
Matrix factorise(const Matrix& matrix, double& jitter) {
  for (int attempt = 0; attempt < 30; ++attempt, jitter *= 10) {
    Eigen::MatrixXd shifted = matrix.transpose();
    shifted.diagonal().array() += jitter;
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factor(shifted);
    if (factor.info() == Eigen::Success) return factor.matrixL();
  }
  throw Error("the kriging matrix cannot be factorised");
}

Matrix scaled_points(const Observations& data, const Correlation& correlation) {
  Matrix scaled(std::ssize(data.points), std::ssize(correlation.rates));
  for (Index i = 0; i < scaled.rows(); ++i) {
    for (Index k = 0; k < scaled.cols(); ++k) scaled(i, k) = data.points[i][k] * correlation.rates[k];
  }
  return scaled;
}

Columns by_variable(const Matrix& points) {
  const std::size_t stride = padded(points.rows());
  Matrix columns = Matrix::Zero(points.cols(), static_cast<Index>(stride));
  columns.leftCols(points.rows()) = points.transpose();
  return {stride, stored(columns)};
}

// The correlations of point i with those up to itself.
Vector correlations_of(const Matrix& points, const Columns& columns, Index i) {
  Vector row(columns.stride);
  correlate(columns, i + 1, {points.data() + i * points.cols(), static_cast<std::size_t>(points.cols())}, row.data());
  return row.head(i + 1);
}

// Everything that follows from L and its inverse.
void solve_trend(System& system, const Observations& data, const Matrix& lower, const Matrix& whitener) {
  const Index n = lower.rows(), terms = data.linear_trend ? std::ssize(data.points[0]) + 1 : 1;
  Matrix known(n, terms + 1);  // F, then y.
  for (Index i = 0; i < n; ++i) {
    known(i, 0) = 1;
    for (Index k = 1; k < terms; ++k) known(i, k) = data.points[i][k - 1];
    known(i, terms) = data.values[i];
  }
  const Matrix white = product(whitener, known, true);
  const Matrix white_terms = white.leftCols(terms);
  Matrix normal = product(white_terms.transpose(), white_terms);
  // With too few points to fix the slopes, a prior of the process's own variance does.
  const bool scarce = n < terms + 3;
  if (scarce) normal.diagonal().tail(terms - 1).array() += 1;
  double ridge = 1e-12;
  const Matrix trend_lower = factorise(normal, ridge);
  const Matrix trend_whitener = invert_lower(trend_lower);
  const Matrix basis = product(trend_whitener, white_terms.transpose(), true);
  const Matrix reach = product(basis, whitener);
  const Vector explained = basis * white.col(terms);
  const Vector trend = trend_whitener.transpose() * explained;
  const Vector residual = white.col(terms) - white_terms * trend;
  const Vector weights = whitener.transpose() * residual;

  system.lower = stored(lower);
  system.whitener = stored(whitener);
  system.trend_whitener = stored(trend_whitener);
  system.trend_reach = stored(reach);
  system.trend.assign(trend.begin(), trend.end());
  system.weights.assign(weights.begin(), weights.end());
  system.weights.resize(padded(n));
  Vector precisions = Vector::Zero(n);
  for (Index i = 0; i < n; ++i) precisions.head(i + 1) += whitener.row(i).head(i + 1).cwiseAbs2().transpose();
  for (Index k = 0; k < terms; ++k) precisions -= reach.row(k).cwiseAbs2().transpose();
  precisions = precisions.cwiseMax(1e-12);
  system.precisions.assign(precisions.begin(), precisions.end());
  system.freedom = static_cast<double>(std::max<Index>(1, scarce ? n - 1 : n - terms));
  system.misfit = residual.squaredNorm() + (scarce ? trend.tail(terms - 1).squaredNorm() : 0);
  system.log_determinant = 2 * (lower.diagonal().array().log().sum() + trend_lower.diagonal().array().log().sum());
}

System solve(const Observations& data, Correlation correlation, Matrix& correlations) {
  const Matrix points = scaled_points(data, correlation);
  System system{.correlation = std::move(correlation), .scaled = by_variable(points)};
  correlations.resize(points.rows(), points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector row = correlations_of(points, system.scaled, i);
    correlations.row(i).head(i + 1) = row.transpose();
    correlations.col(i).head(i + 1) = row;
  }
  const Matrix lower = factorise(correlations, system.correlation.noise);
  solve_trend(system, data, lower, invert_lower(lower));
  return system;
}

// Q = R^-1 - R^-1 F A^-1 F' R^-1, which turns the values into the weights.
Matrix projector(const System& system, Index n) {
  const Index terms = std::ssize(system.trend);
  Matrix stack(terms + n, n);
  stack.topRows(terms) = view(system.trend_reach, terms);
  stack.bottomRows(n) = view(system.whitener, n);
  Matrix result = Matrix::Zero(n, n);
  // Q is symmetric and L^-1 triangular, so a band of rows needs only the columns up to it and the rows from it on.
  for (Index first = 0; first < n; first += 3 * width) {
    const Index count = std::min(3 * width, n - first), end = first + count;
    result.block(first, 0, count, end) =
        product(stack.block(terms + first, first, n - first, count).transpose(),
                stack.block(terms + first, 0, n - first, end)) -
        product(stack.block(0, first, terms, count).transpose(), stack.block(0, 0, terms, end));
  }
  return result.selfadjointView<Eigen::Lower>();
}

}  // namespace

System solve(const Observations& data, Correlation correlation) {
  Matrix correlations;
  return solve(data, std::move(correlation), correlations);
}

void extend(System& system, const Observations& data) {
  const Matrix points = scaled_points(data, system.correlation);
  const Index n = points.rows() - 1;
  system.scaled = by_variable(points);
  Matrix lower = Matrix::Zero(n + 1, n + 1), whitener = lower;
  lower.topLeftCorner(n, n) = view(system.lower, n);
  whitener.topLeftCorner(n, n) = view(system.whitener, n);
  Vector row = correlations_of(points, system.scaled, n);
  for (Index i = 0; i < n; ++i) row(i) = (row(i) - lower.row(i).head(i).dot(row.head(i))) / lower(i, i);
  row(n) = std::sqrt(system.correlation.noise + std::max(0.0, 1 - row.head(n).squaredNorm()));
  lower.row(n) = row.transpose();
  const Vector mixed = whitener.transpose() * row;
  whitener.row(n) = -mixed.transpose() / row(n);
  whitener(n, n) = 1 / row(n);
  solve_trend(system, data, lower, whitener);
}

Score score(const Observations& data, const Correlation& correlation, std::span<const double> importance) {
  Matrix correlations;
  const System system = solve(data, correlation, correlations);
  const Index n = correlations.rows();
  const Vector weights = Eigen::Map<const Vector>(system.weights.data(), n);
  const Matrix q = projector(system, n);
  Score result;
  Matrix slope;  // Of the score by each element of R. Since dQ = -Q dR Q, one matrix serves every parameter.
  if (importance.empty()) {
    result.value = (system.freedom * std::log(system.misfit + tiny) + system.log_determinant) / 2;
    const Vector pull = system.freedom / (system.misfit + tiny) * weights;
    slope = (q - pull.lazyProduct(weights.transpose())) / 2;
  } else {
    Vector by_weight(n), by_precision(n);
    double sum = tiny;
    for (Index i = 0; i < n; ++i) {
      const double residual = weights(i) / system.precisions[i];
      sum += importance[i] * residual * residual;
      by_weight(i) = importance[i] * residual / system.precisions[i];
      by_precision(i) = by_weight(i) * residual;
    }
    result.value = static_cast<double>(n) / 2 * std::log(sum);
    const Vector pull = q * by_weight / 2;
    slope = product(q, by_precision.asDiagonal() * q);
    slope -= pull.lazyProduct(weights.transpose()) + weights.lazyProduct(pull.transpose());
    slope *= static_cast<double>(n) / sum;
  }
  const double by_noise = system.correlation.noise * slope.trace();
  slope.array() *= correlations.array();
  slope.diagonal().setZero();
  const Matrix points = scaled_points(data, correlation);
  const Matrix gaps = product(slope, points) - slope.rowwise().sum().eval().asDiagonal() * points;
  for (Index k = 0; k < points.cols(); ++k) result.gradient.push_back(4 * points.col(k).dot(gaps.col(k)));
  result.gradient.push_back(by_noise);
  return result;
}

}  // namespace rbmo::kriging
