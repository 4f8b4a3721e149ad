#include "kriging/system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/error.hpp"

// Eigen's own products and factorisations are compiled for the oldest processors, and are several times slower than
// the kernels. So Eigen holds the matrices and does the work on single rows, and the kernels do the rest.

namespace rbmo::kriging {
namespace {

using std::size_t;

constexpr double tiny = 1e-100;  // Keeps the logarithm of a perfect fit finite.

Eigen::Map<Eigen::ArrayXd> as_array(double* first, size_t count) { return {first, static_cast<Eigen::Index>(count)}; }

/// `count` elements of a row, from a column on.
Eigen::Map<Eigen::ArrayXd> segment(Matrix& matrix, size_t row, size_t column, size_t count) {
  return as_array(into(matrix, row, column).first, count);
}
Eigen::Map<const Eigen::ArrayXd> segment(const Matrix& matrix, size_t row, size_t column, size_t count) {
  return {from(matrix, row, column).first, static_cast<Eigen::Index>(count)};
}

/// Calls `body(top, count)` for each band of rows that is a block high.
template <typename Body>
void by_bands(size_t rows, const Body& body) {
  for (size_t top = 0; top < rows; top += block_width) body(top, std::min(block_width, rows - top));
}

/// Cholesky's elimination of [matrix + jitter I | I] into [L' | L^-1], from the upper triangle, a band at a time.
bool eliminate(const Matrix& matrix, double jitter, Matrix& upper, Matrix& inverse_factor) {
  const size_t n = row_count(matrix);
  upper = matrix;
  reset_padded(inverse_factor, n, n);
  for (size_t top = 0; top < n; top += block_width) {
    const size_t count = std::min(block_width, n - top);
    multiply_add(into(upper, top, top), -1, transposed(from(upper, 0, top)), from(upper, 0, top),
                 {count, top, n - top});
    by_bands(top, [&](size_t left, size_t width) {
      multiply_add(into(inverse_factor, top, left), -1, transposed(from(upper, left, top)),
                   from(inverse_factor, left, left), {count, top - left, width});
    });
    for (size_t i = top; i < top + count; ++i) {
      const auto above = transposed(from(upper, top, i));
      multiply_add(into(upper, i, top), -1, above, from(upper, top, top), {1, i - top, n - top});
      multiply_add(into(inverse_factor, i), -1, above, from(inverse_factor, top), {1, i - top, i});
      upper(i, i) += jitter;
      // In exact arithmetic a pivot is at least the jitter.
      if (!(upper(i, i) > jitter / 2)) return false;
      const double scale = 1 / std::sqrt(upper(i, i));
      inverse_factor(i, i) = 1;
      segment(upper, i, i, n - i) *= scale;
      segment(inverse_factor, i, 0, i + 1) *= scale;
    }
  }
  return true;
}

/// Raises `jitter` as far as the factorisation needs.
void factorise(const Matrix& matrix, double& jitter, Matrix& upper, Matrix& inverse_factor) {
  constexpr int most_attempts = 30;  // The jitter then outweighs any finite matrix of ours.
  for (int attempt = 0; attempt < most_attempts; ++attempt, jitter *= 10) {
    if (eliminate(matrix, jitter, upper, inverse_factor)) return;
  }
  throw Error("the kriging matrix cannot be factorised");
}

void scale_points(KrigingSystem& system, const TrainingData& data) {
  const std::vector<double>& rates = system.hyperparameters.rates;
  reset_padded(system.scaled, rates.size(), data.points.size());
  for (size_t i = 0; i < data.points.size(); ++i) {
    for (size_t k = 0; k < rates.size(); ++k) system.scaled(k, i) = data.points[i][k] * rates[k];
  }
}

/// Everything that follows from L and its inverse.
void solve_trend(KrigingSystem& system, const TrainingData& data) {
  const size_t n = data.points.size(), terms = data.linear_trend ? data.points[0].size() + 1 : 1;
  Matrix known = padded_zeros(n, terms + 1);       // [F y]
  Matrix whitened = padded_zeros(n, terms + 1);    // L^-1 [F y]
  Matrix normal = padded_zeros(terms, terms + 1);  // F' R^-1 [F y]
  for (size_t i = 0; i < n; ++i) {
    known(i, 0) = 1;
    std::copy_n(data.points[i].begin(), terms - 1, row_of(known, i).data() + 1);
    known(i, terms) = data.values[i];
  }
  by_bands(n, [&](size_t top, size_t count) {
    multiply_add(into(whitened, top), 1, from(system.inverse_factor, top), from(known),
                 {count, top + count, terms + 1});
  });
  multiply_add(into(normal), 1, transposed(from(whitened)), from(whitened), {terms, n, terms + 1});
  // With too few points to fix the slopes and a variance, the slopes get a normal prior of the process's variance.
  constexpr size_t least_freedom = 3;
  const bool has_few_points = n < terms + least_freedom;
  for (size_t k = 1; has_few_points && k < terms; ++k) normal(k, k) += 1;
  double ridge = 1e-12;  // Lets A be factorised when a variable is constant.
  Matrix trend_upper;
  factorise(normal, ridge, trend_upper, system.trend_inverse_factor);

  system.trend.assign(terms, 0);
  system.log_determinant = 0;
  for (size_t k = 0; k < terms; ++k) {
    double explained = 0;
    for (size_t j = 0; j <= k; ++j) explained += system.trend_inverse_factor(k, j) * normal(j, terms);
    as_array(system.trend.data(), terms) += explained * segment(system.trend_inverse_factor, k, 0, terms);
    system.log_determinant += 2 * std::log(trend_upper(k, k));
  }
  system.residual_squares = has_few_points ? as_array(system.trend.data() + 1, terms - 1).square().sum() : 0;
  for (size_t i = 0; i < n; ++i) {
    whitened(i, terms) -= (segment(whitened, i, 0, terms) * as_array(system.trend.data(), terms)).sum();
    system.residual_squares += whitened(i, terms) * whitened(i, terms);
    system.log_determinant += 2 * std::log(system.upper(i, i));
  }
  system.freedom = static_cast<double>(std::max<size_t>(1, has_few_points ? n - 1 : n - terms));

  Matrix solved = padded_zeros(terms + 1, n);  // F' R^-1, then the weights.
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(solved, 0, left), 1, transposed(from(whitened, left)), from(system.inverse_factor, left, left),
                 {terms + 1, n - left, width});
  });
  system.weights.assign(row_of(solved, terms).data(), row_of(solved, terms).data() + padded(n));
  reset_padded(system.trend_projection, terms, n);
  multiply_add(into(system.trend_projection), 1, from(system.trend_inverse_factor), from(solved), {terms, terms, n});
}

void solve(KrigingSystem& system, const TrainingData& data, Matrix& correlations) {
  const size_t n = data.points.size();
  scale_points(system, data);
  if (row_count(correlations) != n) reset_padded(correlations, n, n);
  by_bands(n, [&](size_t top, size_t count) {
    const auto points = from(system.scaled, 0, top);
    correlate(into(correlations, top, top), transposed(points), points, {count, row_count(system.scaled), n - top});
  });
  factorise(correlations, system.hyperparameters.noise, system.upper, system.inverse_factor);
  solve_trend(system, data);
}

/// The upper triangle of factor * Q, where Q = R^-1 - R^-1 F A^-1 F' R^-1 turns the values into the weights.
void project(const KrigingSystem& system, double factor, Matrix& out) {
  const size_t n = row_count(system.inverse_factor);
  reset_padded(out, n, n);
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(out, 0, left), factor, transposed(from(system.inverse_factor, left)),
                 from(system.inverse_factor, left, left), {left + width, n - left, width});
    multiply_add(into(out, 0, left), -factor, transposed(from(system.trend_projection)),
                 from(system.trend_projection, 0, left), {left + width, system.trend.size(), width});
  });
}

/// The upper triangle of out += factor * a b'. `b` is padded.
void add_outer(Matrix& out, double factor, const std::vector<double>& a, const std::vector<double>& b) {
  by_bands(row_count(out), [&](size_t top, size_t count) {
    multiply_add(into(out, top, top), factor, {&a[top], 1}, {&b[top], 0}, {count, 1, row_count(out) - top});
  });
}

Matrix grown_by_one(const Matrix& square) {
  Matrix larger = padded_zeros(row_count(square) + 1, row_count(square) + 1);
  for (size_t i = 0; i < row_count(square); ++i)
    std::copy_n(row_of(square, i).data(), row_count(square), row_of(larger, i).data());
  return larger;
}

}  // namespace

KrigingSystem solve(const TrainingData& data, Hyperparameters hyperparameters) {
  KrigingSystem system{.hyperparameters = std::move(hyperparameters)};
  Matrix correlations;
  solve(system, data, correlations);
  return system;
}

KrigingSystem extended(const KrigingSystem& earlier, const TrainingData& data) {
  const size_t n = data.points.size() - 1;
  KrigingSystem system{.hyperparameters = earlier.hyperparameters,
                       .upper = grown_by_one(earlier.upper),
                       .inverse_factor = grown_by_one(earlier.inverse_factor)};
  scale_points(system, data);
  Matrix last = padded_zeros(1, n);  // The new point's correlations, which become the new row of L.
  correlate(into(last), transposed(from(system.scaled, 0, n)), from(system.scaled), {1, row_count(system.scaled), n});
  for (size_t i = 0; i < n; ++i) {
    system.upper(i, n) = last(0, i) /= system.upper(i, i);
    segment(last, 0, i + 1, n - i - 1) -= last(0, i) * segment(system.upper, i, i + 1, n - i - 1);
  }
  const double pivot =
      std::sqrt(system.hyperparameters.noise + std::max(0.0, 1 - segment(last, 0, 0, n).square().sum()));
  multiply_add(into(system.inverse_factor, n), -1 / pivot, from(last), from(system.inverse_factor), {1, n, n});
  system.upper(n, n) = pivot;
  system.inverse_factor(n, n) = 1 / pivot;
  solve_trend(system, data);
  return system;
}

std::vector<double> precisions(const KrigingSystem& system) {
  const size_t n = row_count(system.inverse_factor);
  std::vector<double> sums(n);
  for (size_t i = 0; i < n; ++i) as_array(sums.data(), i + 1) += segment(system.inverse_factor, i, 0, i + 1).square();
  for (size_t k = 0; k < system.trend.size(); ++k)
    as_array(sums.data(), n) -= segment(system.trend_projection, k, 0, n).square();
  constexpr double least_precision = 1e-12;  // Rounding may leave one at 0 or below.
  for (double& sum : sums) sum = std::max(sum, least_precision);
  return sums;
}

double FitCriterion::likelihood() {
  project(system_, 0.5, slope_);
  add_outer(slope_, -system_.freedom / (system_.residual_squares + tiny) / 2, system_.weights, system_.weights);
  return (system_.freedom * std::log(system_.residual_squares + tiny) + system_.log_determinant) / 2;
}

/// A residual is a weight over a diagonal element of Q, and dQ = -Q dR Q.
double FitCriterion::leave_one_out() {
  const size_t n = data_.points.size();
  const std::vector<double> precision = precisions(system_);
  Matrix& q = system_.upper;  // The factor is no longer needed, so Q takes its memory.
  project(system_, 1, q);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j) q(i, j) = q(j, i);
  }
  std::vector<double> sensitivity(padded(n));  // Half the derivative of the sum by the values.
  double sum = tiny;
  for (size_t i = 0; i < n; ++i) {
    const double residual = system_.weights[i] / precision[i];
    sum += importance_[i] * residual * residual;
    as_array(sensitivity.data(), n) += importance_[i] * residual / precision[i] * segment(q, i, 0, n);
    segment(q, i, 0, n) *= std::sqrt(importance_[i] / precision[i]) * residual;
  }
  const double factor = static_cast<double>(n) / sum;
  reset_padded(slope_, n, n);
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(slope_, 0, left), factor, transposed(from(q)), from(q, 0, left), {left + width, n, width});
  });
  add_outer(slope_, -factor / 2, sensitivity, system_.weights);
  add_outer(slope_, -factor / 2, system_.weights, sensitivity);
  return static_cast<double>(n) / 2 * std::log(sum);
}

Score FitCriterion::operator()(const Hyperparameters& hyperparameters) {
  const size_t n = data_.points.size(), dimension = hyperparameters.rates.size();
  system_.hyperparameters = hyperparameters;
  solve(system_, data_, correlations_);
  Score result{importance_.empty() ? likelihood() : leave_one_out(), std::vector<double>(dimension + 1)};

  // By a log rate, R(i, j) has the slope -2 R(i, j) (z_i - z_j)^2. The square is expanded into a product of matrices.
  Matrix powers = padded_zeros(n, 2 * dimension + 1);  // [z, z^2, 1]
  Matrix sums = padded_zeros(n, 2 * dimension + 1);    // The slopes times those.
  for (size_t i = 0; i < n; ++i) {
    result.gradient.back() += system_.hyperparameters.noise * slope_(i, i);
    segment(slope_, i, 0, i + 1) = 0;
    segment(slope_, i, i, n - i) *= segment(correlations_, i, i, n - i);
    for (size_t k = 0; k < dimension; ++k) powers(i, k) = system_.scaled(k, i);
    segment(powers, i, dimension, dimension) = segment(powers, i, 0, dimension).square();
    powers(i, 2 * dimension) = 1;
  }
  by_bands(n, [&](size_t top, size_t count) {
    multiply_add(into(sums, top), 1, from(slope_, top, top), from(powers, top), {count, n - top, 2 * dimension + 1});
  });
  for (size_t i = 0; i < n; ++i) {
    const auto z = segment(powers, i, 0, dimension);
    as_array(result.gradient.data(), dimension) -=
        4 * (z.square() * sums(i, 2 * dimension) - 2 * z * segment(sums, i, 0, dimension) +
             segment(sums, i, dimension, dimension));
  }
  return result;
}

}  // namespace rbmo::kriging
