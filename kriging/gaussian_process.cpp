#include "kriging/gaussian_process.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "kriging/fit.hpp"
#include "kriging/system.hpp"
#include "libcore/error.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::kriging {
namespace {

using sampling::Point;

/// Calls `body(first, count)` for each chunk of points, in parallel.
template <typename Body>
void in_chunks(std::size_t total, std::size_t chunk, const Body& body) {
  parallel_for((total + chunk - 1) / chunk,
               [&](std::size_t i) { body(i * chunk, std::min(chunk, total - i * chunk)); });
}

}  // namespace

GaussianProcess::GaussianProcess(const std::vector<Point>& points, const std::vector<double>& values,
                                 const FitOptions& options) {
  if (points.empty() || points.size() != values.size()) throw Error("kriging needs points, and a value for each");
  std::vector<double> column(points.size());
  for (std::size_t k = 0; k < points[0].size(); ++k) {
    std::ranges::transform(points, column.begin(), [&](const Point& point) { return k < point.size() ? point[k] : 0; });
    inputs_.push_back(scale_of(column));
  }
  output_ = scale_of(values);
  for (std::size_t i = 0; i < points.size(); ++i) append(points[i], values[i]);
  refit(options);
}

GaussianProcess::Scale GaussianProcess::scale_of(const std::vector<double>& values) {
  const auto [low, high] = std::ranges::minmax(values);
  if (low == high) return {low, 1};
  const double centre = low / 2 + high / 2, reach = high / 2 - low / 2;
  double squares = 0;
  for (const double value : values) squares += std::pow((value - centre) / reach, 2);
  return {centre, reach * std::sqrt(squares / static_cast<double>(values.size()))};
}

void GaussianProcess::append(const Point& point, double value) {
  const auto finite = [](double x) { return std::isfinite(x); };
  if (point.size() != inputs_.size() || !finite(value) || !std::ranges::all_of(point, finite)) {
    throw Error("kriging needs finite values at finite points of one dimension");
  }
  Point& standard = data_.points.emplace_back(point);
  for (std::size_t k = 0; k < point.size(); ++k) standard[k] = (point[k] - inputs_[k].centre) / inputs_[k].spread;
  data_.values.push_back((value - output_.centre) / output_.spread);
}

void GaussianProcess::add(const Point& point, double value) {
  append(point, value);
  system_ = std::make_shared<const KrigingSystem>(extended(*system_, data_));
}

void GaussianProcess::refit(const FitOptions& options) {
  if (!options.importance.empty() && options.importance.size() != size()) {
    throw Error("kriging needs a weight for each point, or none");
  }
  data_.linear_trend = options.linear_trend;
  const Hyperparameters* start = system_ ? &system_->hyperparameters : nullptr;
  const HyperparameterOptions search{options.importance, options.max_noise, options.max_steps, start};
  system_ = std::make_shared<const KrigingSystem>(solve(data_, fit_hyperparameters(data_, search)));
}

double GaussianProcess::mean(std::span<const double> point) const {
  thread_local std::vector<double> scaled;
  scaled.resize(inputs_.size());
  double trend = system_->trend[0];
  for (std::size_t k = 0; k < inputs_.size(); ++k) {
    const double standard = (point[k] - inputs_[k].centre) / inputs_[k].spread;
    if (data_.linear_trend) trend += system_->trend[k + 1] * standard;
    scaled[k] = standard * system_->hyperparameters.rates[k];
  }
  return output_.centre +
         output_.spread * (trend + weigh_correlations(from(system_->scaled), scaled, system_->weights.data()));
}

void GaussianProcess::predict_block(std::span<const Point> points, Prediction* out) const {
  const std::size_t n = size(), terms = system_->trend.size();
  // A column for each point: its scaled variables, its trend terms f, its correlations r, and the errors that make up
  // its variance, which are B f - B F' R^-1 r and L^-1 r.
  thread_local Matrix scaled, f, r, errors;
  reset_padded(scaled, inputs_.size(), block_width);
  reset_padded(f, terms, block_width);
  if (row_count(r) != n) reset_padded(r, n, block_width);
  reset_padded(errors, 1 + terms + n, block_width);
  for (std::size_t j = 0; j < points.size(); ++j) {
    f(0, j) = 1;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const double standard = (points[j][k] - inputs_[k].centre) / inputs_[k].spread;
      if (data_.linear_trend) f(k + 1, j) = standard;
      scaled(k, j) = standard * system_->hyperparameters.rates[k];
    }
  }
  correlate(into(r), transposed(from(system_->scaled)), from(scaled), {n, inputs_.size(), block_width});
  // The first row takes the means.
  multiply_add(into(errors), 1, {system_->trend.data(), 0}, from(f), {1, terms, block_width});
  multiply_add(into(errors), 1, {system_->weights.data(), 0}, from(r), {1, n, block_width});
  multiply_add(into(errors, 1), 1, from(system_->trend_inverse_factor), from(f), {terms, terms, block_width});
  multiply_add(into(errors, 1), -1, from(system_->trend_projection), from(r), {terms, n, block_width});
  constexpr std::size_t band = 8;  // L^-1 is triangular, and bands of this many rows skip most of its zeros.
  for (std::size_t top = 0; top < n; top += band) {
    const std::size_t end = std::min(n, top + band);
    multiply_add(into(errors, 1 + terms + top), 1, from(system_->inverse_factor, top), from(r),
                 {end - top, end, block_width});
  }

  std::array<double, block_width> share{};  // Of the process variance, less 1.
  for (std::size_t i = 1; i < row_count(errors); ++i) {
    const double sign = i <= terms ? 1 : -1, *row = row_of(errors, i).data();
    for (std::size_t j = 0; j < block_width; ++j) share[j] += sign * row[j] * row[j];
  }
  const double variance = system_->residual_squares / system_->freedom * output_.spread * output_.spread;
  for (std::size_t j = 0; j < points.size(); ++j) {
    out[j] = {output_.centre + output_.spread * errors(0, j), share[j] > -1 ? variance * (1 + share[j]) : 0};
  }
}

Prediction GaussianProcess::predict(std::span<const double> point) const {
  const Point copy(point.begin(), point.end());
  Prediction prediction;
  predict_block({&copy, 1}, &prediction);
  return prediction;
}

std::vector<double> GaussianProcess::means(const std::vector<Point>& points) const {
  constexpr std::size_t chunk = 256;  // Fewer means take less time than a task takes to start.
  std::vector<double> result(points.size());
  in_chunks(points.size(), chunk, [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) result[i] = mean(points[i]);
  });
  return result;
}

std::vector<Prediction> GaussianProcess::predictions(const std::vector<Point>& points) const {
  std::vector<Prediction> result(points.size());
  in_chunks(points.size(), block_width, [&](std::size_t first, std::size_t count) {
    predict_block(std::span(points).subspan(first, count), &result[first]);
  });
  return result;
}

std::vector<double> GaussianProcess::leave_one_out_errors() const {
  std::vector<double> errors = precisions(*system_);
  errors.resize(size());
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = output_.spread * system_->weights[i] / errors[i];
  return errors;
}

double GaussianProcess::noise_variance() const {
  return system_->hyperparameters.noise * system_->residual_squares / system_->freedom * output_.spread *
         output_.spread;
}

}  // namespace rbmo::kriging
