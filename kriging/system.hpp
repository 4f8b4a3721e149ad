#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kriging/padded_matrix.hpp"
#include "kriging/training_data.hpp"

// The linear algebra of universal kriging. R is the correlation matrix, L its Cholesky factor, F the trend's terms at
// the points, and A = F' R^-1 F. Every matrix is padded.

namespace rbmo::kriging {

/// The correlation of two points is exp(-sum of (rate * gap)^2), and `noise` is added to the diagonal.
struct Hyperparameters {
  std::vector<double> rates;
  double noise = 0;
};

struct KrigingSystem {
  Hyperparameters hyperparameters;
  Matrix scaled;                // The points times the rates, a column for each.
  Matrix upper;                 // L'. What lies below the diagonal has no meaning.
  Matrix inverse_factor;        // L^-1
  Matrix trend_inverse_factor;  // The inverse of A's Cholesky factor, B.
  Matrix trend_projection;      // B F' R^-1
  std::vector<double> trend;    // The trend's coefficients: the constant, then any slopes.
  std::vector<double> weights;  // R^-1 (y - F trend), padded with zeros.
  double freedom = 1;           // The degrees of freedom: the count of points less the terms of the trend.
  double residual_squares = 0;  // (y - F trend)' R^-1 (y - F trend)
  double log_determinant = 0;   // ln |R| + ln |A|
};

/// Factorises and solves, in O(n^3). The noise is raised if R cannot be factorised without.
[[nodiscard]] KrigingSystem solve(const TrainingData& data, Hyperparameters hyperparameters);

/// The system with the last point of `data` added to it, in O(n^2) for each term of the trend.
[[nodiscard]] KrigingSystem extended(const KrigingSystem& earlier, const TrainingData& data);

/// One over each leave-one-out variance, in units of the process variance.
[[nodiscard]] std::vector<double> precisions(const KrigingSystem& system);

struct Score {
  double value = 0;              // Smaller is better.
  std::vector<double> gradient;  // By the logarithm of each rate, and last of the noise.
};

/// What a fit minimises: half the count of points times the logarithm of the weighted sum of squared leave-one-out
/// residuals, or without `importance` minus the restricted log likelihood.
/// It keeps its matrices between calls, and refers to its arguments.
class FitCriterion {
 public:
  FitCriterion(const TrainingData& data, std::span<const double> importance) : data_(data), importance_(importance) {}

  [[nodiscard]] Score operator()(const Hyperparameters& hyperparameters);

 private:
  double likelihood();
  double leave_one_out();

  const TrainingData& data_;
  std::span<const double> importance_;
  KrigingSystem system_;
  Matrix correlations_;  // R
  Matrix slope_;         // Of the score by each element of R. Both hold the upper triangle.
};

}  // namespace rbmo::kriging
