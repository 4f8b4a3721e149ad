#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kriging/kernels.hpp"
#include "sampling/limit_state.hpp"

// The linear algebra of universal kriging. R is the correlation matrix, L its Cholesky factor, F the trend's terms at
// the points, and A = F' R^-1 F.

namespace rbmo::kriging {

/// Points and values, both standardised.
struct Observations {
  std::vector<sampling::Point> points;
  std::vector<double> values;
  bool linear_trend = false;
};

/// The correlation of two points is exp(-sum of (rate * gap)^2), and `noise` is added to the diagonal.
struct Correlation {
  std::vector<double> rates;
  double noise = 0;
};

struct System {
  Correlation correlation;
  Grid scaled;                  // The points times the rates, a column for each.
  Grid upper;                   // L'. What lies below the diagonal has no meaning.
  Grid whitener;                // L^-1
  Grid trend_whitener;          // The inverse of A's Cholesky factor, B.
  Grid trend_reach;             // B F' R^-1
  std::vector<double> trend;    // The trend's coefficients: the constant, then any slopes.
  std::vector<double> weights;  // R^-1 (y - F trend), padded with zeros.
  double freedom = 1;           // The count of points, less what the trend uses up.
  double misfit = 0;            // (y - F trend)' R^-1 (y - F trend)
  double log_determinant = 0;   // ln |R| + ln |A|
};

/// Factorises and solves, in O(n^3). The noise is raised if R cannot be factorised without.
[[nodiscard]] System solve(const Observations& data, Correlation correlation);

/// Takes in the last point of `data`, in O(n^2) for each term of the trend.
void extend(System& system, const Observations& data);

/// One over each leave-one-out variance, in units of the process variance.
[[nodiscard]] std::vector<double> precisions(const System& system);

struct Score {
  double value = 0;              // Smaller is better.
  std::vector<double> gradient;  // By the logarithm of each rate, and last of the noise.
};

/// Half the count of points times the logarithm of the weighted sum of squared leave-one-out residuals. Without
/// `importance`, minus the restricted log likelihood. It keeps its matrices between calls, and refers to its arguments.
class Scorer {
 public:
  Scorer(const Observations& data, std::span<const double> importance) : data_(data), importance_(importance) {}

  [[nodiscard]] Score operator()(const Correlation& correlation);

 private:
  double likelihood();
  double leave_one_out();

  const Observations& data_;
  std::span<const double> importance_;
  System system_;
  Grid correlations_;  // R
  Grid slope_;         // Of the score by each element of R. Both hold the upper triangle.
};

}  // namespace rbmo::kriging
