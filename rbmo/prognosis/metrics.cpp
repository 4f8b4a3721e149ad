#include "rbmo/prognosis/metrics.hpp"

#include <cmath>
#include <functional>

namespace rbmo::prognosis {
namespace {

std::optional<double> horizon(const std::vector<Forecast>& forecasts, double true_life,
                              const std::function<bool(const Forecast&)>& is_close) {
  std::optional<double> length;
  for (std::size_t i = forecasts.size(); i > 0 && is_close(forecasts[i - 1]); --i)
    length = true_life - forecasts[i - 1].time;
  return length;
}

std::optional<double> convergence(const std::vector<Forecast>& forecasts, const std::vector<double>& relative_errors) {
  if (forecasts.size() < 2) return {};
  double area = 0, along = 0, up = 0;
  for (std::size_t i = 0; i + 1 < forecasts.size(); ++i) {
    const double piece = (forecasts[i + 1].time - forecasts[i].time) * relative_errors[i];
    area += piece;
    along += piece * ((forecasts[i].time + forecasts[i + 1].time) / 2 - forecasts[0].time);
    up += piece * relative_errors[i] / 2;
  }
  return area > 0 ? std::hypot(along, up) / area : 0;
}

}  // namespace

PrognosisMetrics prognosis_metrics(const std::vector<Forecast>& forecasts, double true_life,
                                   const MetricOptions& options) {
  const auto n = static_cast<double>(forecasts.size());
  const double judged_at = std::lerp(forecasts[0].time, true_life, options.lambda);
  PrognosisMetrics metrics;
  std::vector<double> relative_errors;
  for (const Forecast& forecast : forecasts) {
    const double remaining = true_life - forecast.time, error = remaining - forecast.median;
    const double relative = relative_errors.emplace_back(std::abs(error) / remaining);
    metrics.mape += 100 * relative / n;
    metrics.bias += error / n;
    metrics.mse += error * error / n;
    metrics.cumulative_relative_accuracy += (1 - relative) / n;
    metrics.held += forecast.low <= remaining && remaining <= forecast.high ? 1 : 0;
    if (forecast.time > judged_at) continue;
    metrics.lambda_time = forecast.time;
    metrics.alpha_lambda = relative <= options.alpha;
    metrics.relative_accuracy = 1 - relative;
  }
  if (n > 1) metrics.spread = std::sqrt(std::fmax(metrics.mse - metrics.bias * metrics.bias, 0) * n / (n - 1));
  const auto is_close = [&](double life) { return std::abs(life - true_life) <= options.alpha * true_life; };
  metrics.horizon = horizon(forecasts, true_life, [&](const Forecast& f) { return is_close(f.time + f.median); });
  metrics.horizon_of_bounds = horizon(
      forecasts, true_life, [&](const Forecast& f) { return is_close(f.time + f.low) && is_close(f.time + f.high); });
  metrics.convergence = convergence(forecasts, relative_errors);
  return metrics;
}

double robustness(const std::vector<Forecast>& forecasts, double true_life, double delta) {
  double sum = 0, weights = 0;  // By Simpson's rule.
  for (std::size_t i = 0; i < forecasts.size(); ++i) {
    const double weight = i == 0 || i + 1 == forecasts.size() ? 1 : i % 2 == 1 ? 4 : 2;
    sum += weight * (forecasts[i].high - forecasts[i].low) / (true_life - forecasts[i].time);
    weights += weight;
  }
  return sum / weights / (2 * delta);
}

}  // namespace rbmo::prognosis
