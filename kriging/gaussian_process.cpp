#include "kriging/gaussian_process.hpp"

#include <algorithm>
#include <cmath>

#include "kriging/fit.hpp"
#include "libcore/error.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::kriging {
namespace {

using sampling::Point;

// Calls `body(first, count)` for runs of points that are long enough to be worth a task.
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
  extend(system_, data_);
}

void GaussianProcess::refit(const FitOptions& options) {
  if (!options.importance.empty() && options.importance.size() != size()) {
    throw Error("kriging needs a weight for each point, or none");
  }
  data_.linear_trend = options.linear_trend;
  const Correlation* start = system_.lower.empty() ? nullptr : &system_.correlation;
  system_ = solve(data_, fit_correlation(data_, {options.importance, options.max_noise, options.max_steps, start}));
}

double GaussianProcess::mean(std::span<const double> point) const {
  thread_local std::vector<double> scaled;
  scaled.resize(inputs_.size());
  double trend = system_.trend[0];
  for (std::size_t k = 0; k < inputs_.size(); ++k) {
    const double standard = (point[k] - inputs_[k].centre) / inputs_[k].spread;
    if (data_.linear_trend) trend += system_.trend[k + 1] * standard;
    scaled[k] = standard * system_.correlation.rates[k];
  }
  return output_.centre + output_.spread * (trend + weigh_correlations(system_.scaled, scaled, system_.weights.data()));
}

void GaussianProcess::predict_block(std::span<const Point> points, Prediction* out) const {
  const std::size_t n = size(), terms = system_.trend.size();
  // A column for each point: its correlations r, its trend terms f, and the products L^-1 r, B f and B F' R^-1 r.
  thread_local std::vector<double> r, f, white, own_trend, borrowed_trend, row, scaled;
  for (auto* matrix : {&r, &white}) matrix->resize(n * block_width);
  for (auto* matrix : {&f, &own_trend, &borrowed_trend}) matrix->resize(terms * block_width);
  row.resize(padded(n));
  scaled.resize(inputs_.size());
  for (std::size_t j = 0; j < points.size(); ++j) {
    f[j] = 1;
    for (std::size_t k = 0; k < inputs_.size(); ++k) {
      const double standard = (points[j][k] - inputs_[k].centre) / inputs_[k].spread;
      if (data_.linear_trend) f[(k + 1) * block_width + j] = standard;
      scaled[k] = standard * system_.correlation.rates[k];
    }
    correlate(system_.scaled, n, scaled, row.data());
    for (std::size_t i = 0; i < n; ++i) r[i * block_width + j] = row[i];
  }
  multiply_block({system_.whitener.data(), n, n, true}, r.data(), white.data());
  multiply_block({system_.trend_whitener.data(), terms, terms, true}, f.data(), own_trend.data());
  multiply_block({system_.trend_reach.data(), terms, n}, r.data(), borrowed_trend.data());

  double share[block_width];  // Of the process variance.
  std::ranges::fill(share, 1.0);
  for (std::size_t i = 0; i < n; ++i) {
    const double* values = &white[i * block_width];
    for (std::size_t j = 0; j < block_width; ++j) share[j] -= values[j] * values[j];
  }
  for (std::size_t i = 0; i < terms * block_width; ++i) {
    share[i % block_width] += std::pow(own_trend[i] - borrowed_trend[i], 2);
  }
  const double variance = system_.misfit / system_.freedom * output_.spread * output_.spread;
  for (std::size_t j = 0; j < points.size(); ++j) out[j] = {mean(points[j]), share[j] > 0 ? variance * share[j] : 0};
}

Prediction GaussianProcess::predict(std::span<const double> point) const {
  const Point copy(point.begin(), point.end());
  Prediction prediction;
  predict_block({&copy, 1}, &prediction);
  return prediction;
}

std::vector<double> GaussianProcess::means(const std::vector<Point>& points) const {
  std::vector<double> result(points.size());
  in_chunks(points.size(), 256, [&](std::size_t first, std::size_t count) {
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

std::vector<double> GaussianProcess::leave_one_out_residuals() const {
  std::vector<double> residuals(size());
  for (std::size_t i = 0; i < size(); ++i) residuals[i] = output_.spread * system_.weights[i] / system_.precisions[i];
  return residuals;
}

}  // namespace rbmo::kriging
