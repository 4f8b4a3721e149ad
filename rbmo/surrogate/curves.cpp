#include "rbmo/surrogate/curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "libcore/parallel.hpp"
#include "libcore/principal_axes.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::surrogate {
namespace {

using sampling::Point;

/// A cubic through this many steps follows a smooth history well within the tolerance.
constexpr std::size_t curve_steps = 96;
/// Each component costs a kriging fit, and later ones hold mostly noise.
constexpr std::size_t most_components = 10;
/// A minor component may be all noise, and is not worth a long search for its length scales.
const kriging::FitOptions component_fit{.max_noise = 1, .max_steps = 25};
constexpr double largest_value = 1e30;  // An infinite strength is held to this.

// The knots crowd at both ends: a long-lived part serves only the start of its history, and a crack grows fastest at
// the end.
double fraction_at(double knot) { return last_fraction / (1 + std::pow((curve_steps - knot) / knot, 2)); }

double knot_at(double fraction) {
  const double part = std::clamp(fraction / last_fraction, 0.0, 1.0), root = std::sqrt(part);
  return curve_steps * root / (root + std::sqrt(1 - part));
}

/// A scale far below the values, so that their levels are logarithms. If some are 0, it is a hundredth of the median.
double scale_for(const std::vector<Point>& rows) {
  std::vector<double> values;
  for (const Point& row : rows) values.insert(values.end(), row.begin(), row.end());
  if (const double least = std::ranges::min(values); least > 0) return std::max(least / 1000, 1e-100);
  std::erase(values, 0.0);
  if (values.empty()) return 1;
  for (double& value : values) value = std::abs(value);
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2] / 100;
}

/// Between the knots, up to the last thousandth of the life.
double root_mean_square(const Curve& curve) {
  constexpr std::size_t midpoints = curve_steps - 3;
  double sum = 0;
  for (std::size_t knot = 0; knot < midpoints; ++knot)
    sum += std::pow(curve(fraction_at(static_cast<double>(knot) + 0.5)), 2);
  return std::sqrt(sum / midpoints);
}

double mean_square(const std::vector<Point>& rows) {
  double sum = 0;
  for (const Point& row : rows) sum += dot(row, row);
  return sum / static_cast<double>(rows.size() * (curve_steps + 1));
}

}  // namespace

double log_error(const Curve& predicted, const Curve& truth) {
  return root_mean_square([&](double fraction) { return std::log(predicted(fraction) / truth(fraction)); });
}

std::vector<double> variances_at(const kriging::GaussianProcess& process, const std::vector<Point>& points) {
  std::vector<double> variances;
  variances.reserve(points.size());
  for (const kriging::Prediction& prediction : process.predictions(points))
    variances.push_back(prediction.variance + process.noise_variance());
  return variances;
}

Curves::Curves(const std::vector<Point>& points, const std::vector<Curve>& curves, double tolerance) {
  std::vector<Point> rows(curves.size(), Point(curve_steps + 1));
  parallel_for(rows.size(), [&](std::size_t i) {
    for (std::size_t knot = 0; knot <= curve_steps; ++knot) {
      rows[i][knot] =
          std::clamp(curves[i](knot == 0 ? 0 : fraction_at(static_cast<double>(knot))), -largest_value, largest_value);
    }
  });
  scale_ = scale_for(rows);
  for (Point& row : rows) std::ranges::transform(row, row.begin(), [&](double value) { return level_of(value); });
  mean_ = centroid(rows);
  for (Point& row : rows) row = moved(std::move(row), -1, mean_);

  std::vector<std::vector<double>> coefficients;
  while (components_.size() < most_components && mean_square(rows) > tolerance * tolerance) {
    const Point& component = components_.emplace_back(unit(main_axis(rows)));
    std::vector<double>& own = coefficients.emplace_back();
    for (Point& row : rows) {
      const double coefficient = own.emplace_back(dot(row, component));
      row = moved(std::move(row), -coefficient, component);
    }
  }
  left_out_ = mean_square(rows) + tolerance * tolerance / 4;
  processes_.resize(components_.size());
  parallel_for(processes_.size(),
               [&](std::size_t k) { processes_[k].emplace(points, coefficients[k], component_fit); });
}

double Curves::level_of(double value) const {
  return std::asinh(std::clamp(value, -largest_value, largest_value) / scale_);
}

std::vector<double> Curves::coefficients(const Point& point) const {
  std::vector<double> coefficients;
  coefficients.reserve(processes_.size());
  for (const auto& process : processes_) coefficients.push_back(process->mean(point));
  return coefficients;
}

// The cubic through the four nearest knots.
double Curves::level(const std::vector<double>& coefficients, double fraction) const {
  const double knot = knot_at(fraction), first = std::clamp(std::floor(knot) - 1, 0.0, curve_steps - 3.0),
               x = knot - first;
  const std::array weights{(1 - x) * (2 - x) * (3 - x) / 6, x * (2 - x) * (3 - x) / 2, x * (x - 1) * (3 - x) / 2,
                           x * (x - 1) * (x - 2) / 6};
  const auto along = [&](const Point& row) {
    return dot(weights, std::span(row).subspan(static_cast<std::size_t>(first)));
  };
  double sum = along(mean_);
  for (std::size_t k = 0; k < coefficients.size(); ++k) sum += coefficients[k] * along(components_[k]);
  return sum;
}

double Curves::value(const std::vector<double>& coefficients, double fraction, double shift) const {
  const double power = std::exp(std::clamp(level(coefficients, fraction) + shift, -300.0, 300.0));
  return scale_ * (power - 1 / power) / 2;
}

std::vector<double> Curves::variances(const std::vector<Point>& points) const {
  std::vector<double> sums(points.size(), left_out_);
  for (const auto& process : processes_)
    sums = moved(std::move(sums), 1.0 / (curve_steps + 1), variances_at(*process, points));
  return sums;
}

double Curves::error(const Point& point, const Curve& truth) const {
  const std::vector<double> own = coefficients(point);
  return root_mean_square([&](double fraction) { return level(own, fraction) - level_of(truth(fraction)); });
}

}  // namespace rbmo::surrogate
