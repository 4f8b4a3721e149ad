#include "rbmo/inference/sample_summary.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::inference {

SampleSummary summarise(std::span<const double> values, std::span<const double> weights, double level) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return values[i]; });
  std::vector<double> middles;  // Each value stands at the middle of its weight.
  double below = 0;
  for (const std::size_t i : order) {
    middles.push_back(below + weights[i] / 2);
    below += weights[i];
  }
  const auto value_at = [&](double probability) {
    const auto k = static_cast<std::size_t>(std::ranges::upper_bound(middles, probability) - middles.begin());
    if (k == 0 || k == order.size()) return values[k == 0 ? order.front() : order.back()];
    const double from = values[order[k - 1]], to = values[order[k]];
    if (std::isinf(from) || std::isinf(to)) return to;
    return std::lerp(from, to, (probability - middles[k - 1]) / (middles[k] - middles[k - 1]));
  };
  // The nodes of a grid lie in rows, which puts steps in the quantiles. A mean over half a row's width takes them out.
  const auto quantile = [&](double probability) {
    constexpr double width = 0.06;  // The sd of a normal kernel, on the scale of normal scores.
    constexpr int steps_per_sd = 20, steps = 3 * steps_per_sd;
    const double plain = value_at(probability);
    double sum = 0, total = 0;
    for (int step = -steps; step <= steps; ++step) {
      const double t = static_cast<double>(step) / steps_per_sd, weight = std::exp(-t * t / 2);
      sum += weight * (value_at(normal_cdf(normal_quantile(probability) + width * t)) - plain);
      total += weight;
    }
    return std::isfinite(sum) ? plain + sum / total : plain;
  };
  SampleSummary summary{.median = quantile(0.5), .low = quantile((1 - level) / 2), .high = quantile((1 + level) / 2)};
  if (const double mean = dot(values, weights); std::isfinite(mean)) {
    double variance = 0;
    for (std::size_t i = 0; i < values.size(); ++i) variance += weights[i] * std::pow(values[i] - mean, 2);
    summary.mean = mean;
    summary.sd = std::sqrt(variance);
  }
  return summary;
}

}  // namespace rbmo::inference
