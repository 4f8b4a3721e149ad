#include "kriging/system.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/error.hpp"

// Eigen's own products and factorisations are compiled for the oldest processors, and are several times slower than
// the kernels. It serves for the work on rows.

namespace rbmo::kriging {
namespace {

using std::size_t;

constexpr double tiny = 1e-100;  // Keeps the logarithm of a perfect fit finite.

Eigen::Map<Eigen::ArrayXd> run(double* first, size_t count) { return {first, static_cast<Eigen::Index>(count)}; }
Eigen::Map<const Eigen::ArrayXd> run(const double* first, size_t count) {
  return {first, static_cast<Eigen::Index>(count)};
}

// Calls `body(top, count)` for each band of rows that is a block high.
template <typename Body>
void by_bands(size_t rows, const Body& body) {
  for (size_t top = 0; top < rows; top += block_width) body(top, std::min(block_width, rows - top));
}

// Cholesky's elimination of [matrix + jitter I | I] into [L' | L^-1], from the upper triangle, a band at a time.
bool eliminate(const Grid& matrix, double jitter, Grid& upper, Grid& whitener) {
  const size_t n = matrix.rows();
  upper = matrix;
  whitener.reset(n, n);
  for (size_t top = 0; top < n; top += block_width) {
    const size_t count = std::min(block_width, n - top);
    multiply_add(into(upper, top, top), -1, transposed(from(upper, 0, top)), from(upper, 0, top),
                 {count, top, n - top});
    by_bands(top, [&](size_t left, size_t width) {
      multiply_add(into(whitener, top, left), -1, transposed(from(upper, left, top)), from(whitener, left, left),
                   {count, top - left, width});
    });
    for (size_t i = top; i < top + count; ++i) {
      const auto above = transposed(from(upper, top, i));
      multiply_add(into(upper, i, top), -1, above, from(upper, top, top), {1, i - top, n - top});
      multiply_add(into(whitener, i), -1, above, from(whitener, top), {1, i - top, i});
      upper[i][i] += jitter;
      // In exact arithmetic a pivot is at least the jitter.
      if (!(upper[i][i] > jitter / 2)) return false;
      const double scale = 1 / std::sqrt(upper[i][i]);
      whitener[i][i] = 1;
      run(upper[i] + i, n - i) *= scale;
      run(whitener[i], i + 1) *= scale;
    }
  }
  return true;
}

// Raises `jitter` as far as the factorisation needs.
void factorise(const Grid& matrix, double& jitter, Grid& upper, Grid& whitener) {
  for (int attempt = 0; attempt < 30; ++attempt, jitter *= 10) {
    if (eliminate(matrix, jitter, upper, whitener)) return;
  }
  throw Error("the kriging matrix cannot be factorised");
}

void scale_points(System& system, const Observations& data) {
  const std::vector<double>& rates = system.correlation.rates;
  system.scaled.reset(rates.size(), data.points.size());
  for (size_t i = 0; i < data.points.size(); ++i) {
    for (size_t k = 0; k < rates.size(); ++k) system.scaled[k][i] = data.points[i][k] * rates[k];
  }
}

// Everything that follows from L and its inverse.
void solve_trend(System& system, const Observations& data) {
  const size_t n = data.points.size(), terms = data.linear_trend ? data.points[0].size() + 1 : 1;
  Grid known(n, terms + 1), white(n, terms + 1), normal(terms, terms + 1);  // [F y], L^-1 [F y], and F' R^-1 [F y]
  for (size_t i = 0; i < n; ++i) {
    known[i][0] = 1;
    std::copy_n(data.points[i].begin(), terms - 1, known[i] + 1);
    known[i][terms] = data.values[i];
  }
  by_bands(n, [&](size_t top, size_t count) {
    multiply_add(into(white, top), 1, from(system.whitener, top), from(known), {count, top + count, terms + 1});
  });
  multiply_add(into(normal), 1, transposed(from(white)), from(white), {terms, n, terms + 1});
  // With too few points to fix the slopes, a prior of the process's own variance does.
  const bool scarce = n < terms + 3;
  for (size_t k = 1; scarce && k < terms; ++k) normal[k][k] += 1;
  double ridge = 1e-12;
  Grid trend_upper;
  factorise(normal, ridge, trend_upper, system.trend_whitener);

  system.trend.assign(terms, 0);
  system.log_determinant = 0;
  for (size_t k = 0; k < terms; ++k) {
    double explained = 0;
    for (size_t j = 0; j <= k; ++j) explained += system.trend_whitener[k][j] * normal[j][terms];
    run(system.trend.data(), terms) += explained * run(system.trend_whitener[k], terms);
    system.log_determinant += 2 * std::log(trend_upper[k][k]);
  }
  system.misfit = scarce ? run(system.trend.data() + 1, terms - 1).square().sum() : 0;
  for (size_t i = 0; i < n; ++i) {
    white[i][terms] -= (run(white[i], terms) * run(system.trend.data(), terms)).sum();
    system.misfit += white[i][terms] * white[i][terms];
    system.log_determinant += 2 * std::log(system.upper[i][i]);
  }
  system.freedom = static_cast<double>(std::max<size_t>(1, scarce ? n - 1 : n - terms));

  Grid reach(terms + 1, n);  // F' R^-1, then the weights.
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(reach, 0, left), 1, transposed(from(white, left)), from(system.whitener, left, left),
                 {terms + 1, n - left, width});
  });
  system.weights.assign(reach[terms], reach[terms] + reach.stride());
  system.trend_reach.reset(terms, n);
  multiply_add(into(system.trend_reach), 1, from(system.trend_whitener), from(reach), {terms, terms, n});
}

void solve(System& system, const Observations& data, Grid& correlations) {
  const size_t n = data.points.size();
  scale_points(system, data);
  if (correlations.rows() != n) correlations.reset(n, n);
  by_bands(n, [&](size_t top, size_t count) {
    const auto points = from(system.scaled, 0, top);
    correlate(into(correlations, top, top), transposed(points), points, {count, system.scaled.rows(), n - top});
  });
  factorise(correlations, system.correlation.noise, system.upper, system.whitener);
  solve_trend(system, data);
}

// The upper triangle of factor * Q, where Q = R^-1 - R^-1 F A^-1 F' R^-1 turns the values into the weights.
void project(const System& system, double factor, Grid& out) {
  const size_t n = system.whitener.rows();
  out.reset(n, n);
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(out, 0, left), factor, transposed(from(system.whitener, left)), from(system.whitener, left, left),
                 {left + width, n - left, width});
    multiply_add(into(out, 0, left), -factor, transposed(from(system.trend_reach)), from(system.trend_reach, 0, left),
                 {left + width, system.trend.size(), width});
  });
}

// The upper triangle of out += factor * a b'. `b` is padded.
void add_outer(Grid& out, double factor, const std::vector<double>& a, const std::vector<double>& b) {
  by_bands(out.rows(), [&](size_t top, size_t count) {
    multiply_add(into(out, top, top), factor, {&a[top], 1}, {&b[top], 0}, {count, 1, out.rows() - top});
  });
}

void grow_by_one(Grid& square) {
  Grid larger(square.rows() + 1, square.rows() + 1);
  for (size_t i = 0; i < square.rows(); ++i) std::copy_n(square[i], square.rows(), larger[i]);
  square = std::move(larger);
}

}  // namespace

System solve(const Observations& data, Correlation correlation) {
  System system{.correlation = std::move(correlation)};
  Grid correlations;
  solve(system, data, correlations);
  return system;
}

void extend(System& system, const Observations& data) {
  const size_t n = data.points.size() - 1;
  scale_points(system, data);
  grow_by_one(system.upper);
  grow_by_one(system.whitener);
  Grid last(1, n);  // The new point's correlations, which become the new row of L.
  correlate(into(last), transposed(from(system.scaled, 0, n)), from(system.scaled), {1, system.scaled.rows(), n});
  for (size_t i = 0; i < n; ++i) {
    system.upper[i][n] = last[0][i] /= system.upper[i][i];
    run(last[0] + i + 1, n - i - 1) -= last[0][i] * run(system.upper[i] + i + 1, n - i - 1);
  }
  const double pivot = std::sqrt(system.correlation.noise + std::max(0.0, 1 - run(last[0], n).square().sum()));
  multiply_add(into(system.whitener, n), -1 / pivot, from(last), from(system.whitener), {1, n, n});
  system.upper[n][n] = pivot;
  system.whitener[n][n] = 1 / pivot;
  solve_trend(system, data);
}

std::vector<double> precisions(const System& system) {
  const size_t n = system.whitener.rows();
  std::vector<double> sums(n);
  for (size_t i = 0; i < n; ++i) run(sums.data(), i + 1) += run(system.whitener[i], i + 1).square();
  for (size_t k = 0; k < system.trend.size(); ++k) run(sums.data(), n) -= run(system.trend_reach[k], n).square();
  for (double& sum : sums) sum = std::max(sum, 1e-12);
  return sums;
}

double Scorer::likelihood() {
  project(system_, 0.5, slope_);
  add_outer(slope_, -system_.freedom / (system_.misfit + tiny) / 2, system_.weights, system_.weights);
  return (system_.freedom * std::log(system_.misfit + tiny) + system_.log_determinant) / 2;
}

// A residual is a weight over a diagonal element of Q, and dQ = -Q dR Q.
double Scorer::leave_one_out() {
  const size_t n = data_.points.size();
  const std::vector<double> precision = precisions(system_);
  Grid& q = system_.upper;  // The factor has served its turn.
  project(system_, 1, q);
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j) q[i][j] = q[j][i];
  }
  std::vector<double> pull(padded(n));
  double sum = tiny;
  for (size_t i = 0; i < n; ++i) {
    const double residual = system_.weights[i] / precision[i];
    sum += importance_[i] * residual * residual;
    run(pull.data(), n) += importance_[i] * residual / precision[i] * run(q[i], n);
    run(q[i], n) *= std::sqrt(importance_[i] / precision[i]) * residual;
  }
  const double factor = static_cast<double>(n) / sum;
  slope_.reset(n, n);
  by_bands(n, [&](size_t left, size_t width) {
    multiply_add(into(slope_, 0, left), factor, transposed(from(q)), from(q, 0, left), {left + width, n, width});
  });
  add_outer(slope_, -factor / 2, pull, system_.weights);
  add_outer(slope_, -factor / 2, system_.weights, pull);
  return static_cast<double>(n) / 2 * std::log(sum);
}

Score Scorer::operator()(const Correlation& correlation) {
  const size_t n = data_.points.size(), dimension = correlation.rates.size();
  system_.correlation = correlation;
  solve(system_, data_, correlations_);
  Score result{importance_.empty() ? likelihood() : leave_one_out(), std::vector<double>(dimension + 1)};

  // By a log rate, R(i, j) has the slope -2 R(i, j) (z_i - z_j)^2. The square is expanded into a product of matrices.
  Grid powers(n, 2 * dimension + 1), sums(n, 2 * dimension + 1);  // [z, z^2, 1], and each row's sums of them.
  for (size_t i = 0; i < n; ++i) {
    result.gradient.back() += system_.correlation.noise * slope_[i][i];
    run(slope_[i], i + 1) = 0;
    run(slope_[i] + i, n - i) *= run(correlations_[i] + i, n - i);
    for (size_t k = 0; k < dimension; ++k) powers[i][k] = system_.scaled[k][i];
    run(powers[i] + dimension, dimension) = run(powers[i], dimension).square();
    powers[i][2 * dimension] = 1;
  }
  by_bands(n, [&](size_t top, size_t count) {
    multiply_add(into(sums, top), 1, from(slope_, top, top), from(powers, top), {count, n - top, 2 * dimension + 1});
  });
  for (size_t i = 0; i < n; ++i) {
    const auto z = run(powers[i], dimension);
    run(result.gradient.data(), dimension) -=
        4 *
        (z.square() * sums[i][2 * dimension] - 2 * z * run(sums[i], dimension) + run(sums[i] + dimension, dimension));
  }
  return result;
}

}  // namespace rbmo::kriging
