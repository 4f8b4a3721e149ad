#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "kriging/gaussian_process.hpp"

namespace rbmo::surrogate {

/// A size or a strength, against the fraction of a history that has passed.
using Curve = std::function<double(double)>;

/// A model may not be asked at the life itself.
inline constexpr double last_fraction = 1 - 1e-6;
/// For a single number of each run. Noise may take a tenth of the variance, as at a corner of the model.
inline const kriging::FitOptions scalar_fit{.max_noise = 0.1};

/// The root mean square of the logarithm of the ratio of two curves, up to the last thousandth of the life.
[[nodiscard]] double log_error(const Curve& predicted, const Curve& truth);

/// The variance of a new value at each point, the noise included.
[[nodiscard]] std::vector<double> variances_at(const kriging::GaussianProcess& process,
                                               const std::vector<sampling::Point>& points);

/// Kriging of whole curves: their logarithms are split into principal components, and each is fitted on its own.
/// An error is a root mean square along the curve, and so a relative one.
class Curves {
 public:
  /// Components are added until what they leave out is below `tolerance`.
  Curves(const std::vector<sampling::Point>& points, const std::vector<Curve>& curves, double tolerance);

  /// The coefficient of each component in the curve at this point.
  [[nodiscard]] std::vector<double> coefficients(const sampling::Point& point) const;
  /// `shift` is added to the logarithm.
  [[nodiscard]] double value(const std::vector<double>& coefficients, double fraction, double shift) const;
  /// The squared error that it expects at each point.
  [[nodiscard]] std::vector<double> variances(const std::vector<sampling::Point>& points) const;
  /// Its true error, measured between the knots.
  [[nodiscard]] double error(const sampling::Point& point, const Curve& truth) const;

 private:
  [[nodiscard]] double level_of(double value) const;
  [[nodiscard]] double level(const std::vector<double>& coefficients, double fraction) const;

  double scale_ = 1;     // The level is asinh(value / scale): a logarithm that also takes a size of 0.
  double left_out_ = 0;  // The mean square of what the components miss.
  std::vector<double> mean_;
  std::vector<std::vector<double>> components_;
  std::vector<std::optional<kriging::GaussianProcess>> processes_;
};

}  // namespace rbmo::surrogate
