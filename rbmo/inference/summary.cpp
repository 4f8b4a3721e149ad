#include "rbmo/inference/summary.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "libcore/parallel.hpp"
#include "rbmo/inference/inverse_form.hpp"
#include "rbmo/inference/part.hpp"
#include "rbmo/inference/sobol.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t even_draws = 16384;

/// Draws of all of u: the posterior's own, with the elements that keep their prior added.
Draws whole_draws(const Posterior& posterior, RandomStream random) {
  const std::size_t have = posterior.target.dimension, dimension = posterior.problem->inputs.dimension();
  const Draws& own = posterior.draws;
  Draws draws;
  if (posterior.method == Method::laplace) {
    draws = equally_weighted(sobol_points(even_draws, dimension, random));
    for (Point& point : draws.points) {
      std::ranges::transform(point, point.begin(), normal_quantile);
      point = posterior.peak.at(point);
    }
    return draws;
  }
  if (have == dimension) return own;
  for (std::size_t i = 0; i < own.points.size(); ++i) {
    const double copies = std::ceil(own.weights[i] * even_draws);
    draws.points.insert(draws.points.end(), static_cast<std::size_t>(copies), own.points[i]);
    draws.weights.resize(draws.points.size(), own.weights[i] / copies);
  }
  const Rows rest = sobol_points(draws.points.size(), dimension - have, random);
  for (std::size_t i = 0; i < rest.size(); ++i) {
    for (const double uniform : rest[i]) draws.points[i].push_back(normal_quantile(uniform));
  }
  return draws;
}

std::vector<double> column(const Rows& rows, std::size_t index) {
  std::vector<double> values;
  for (const Point& row : rows) values.push_back(row[index]);
  return values;
}

/// Smooths on the prior's normal scale, where there are no bounds. The draws are first drawn in towards their mean by
/// what the kernel adds, so a normal posterior comes out exact.
void smooth(Marginal& marginal, const Distribution& prior, View values, View weights, double bandwidth) {
  constexpr std::size_t bins = 1000, steps = 800, steps_in_curve = 10;
  std::vector<double> scores;
  for (const double value : values) scores.push_back(prior.to_normal(value));
  for (double& score : scores) score = std::isfinite(score) ? score : std::copysign(8.0, score);
  const Spread bulk = spread_of(scores, weights, 0.998);
  marginal.mode = marginal.spread.median;
  if (!(bulk.sd > 0)) return;
  std::vector<double> masses(bins + 1);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const double standard = std::clamp((scores[i] - bulk.mean) / bulk.sd, -5.0, 5.0);
    const double place = (standard / 10 + 0.5) * bins;
    const std::size_t bin = std::min(static_cast<std::size_t>(place), bins - 1);
    masses[bin] += weights[i] * (static_cast<double>(bin) + 1 - place);
    masses[bin + 1] += weights[i] * (place - static_cast<double>(bin));
  }
  const auto density_at = [&](double score) {
    double sum = 0;
    for (std::size_t bin = 0; bin <= bins; ++bin) {
      if (masses[bin] == 0) continue;
      const double place = (static_cast<double>(bin) / bins - 0.5) * 10 * std::sqrt(1 - bandwidth * bandwidth);
      sum += masses[bin] * std::exp(-std::pow(((score - bulk.mean) / bulk.sd - place) / bandwidth, 2) / 2);
    }
    return sum / (bandwidth * bulk.sd) * std::exp(prior.log_pdf(prior.from_normal(score)) + score * score / 2);
  };
  std::set<double> curve = {bulk.mean - 4.5 * bulk.sd, bulk.mean + 4.5 * bulk.sd};
  double highest = 0;
  for (std::size_t step = 0; step <= steps; ++step) {
    const double score = std::lerp(bulk.low, bulk.high, static_cast<double>(step) / steps), density = density_at(score);
    if (density > highest) marginal.mode = prior.from_normal(score);
    highest = std::max(highest, density);
    if (step % steps_in_curve == 0) curve.insert(score);
  }
  for (int step = -20; step <= 20; ++step) curve.insert(0.15 * step);  // The prior's own range.
  for (const double score : curve) {
    const double value = prior.from_normal(score), density = density_at(score);
    if (!std::isfinite(density) || (!marginal.values.empty() && value <= marginal.values.back())) continue;
    marginal.values.push_back(value);
    marginal.density.push_back(density);
    marginal.prior_density.push_back(std::exp(prior.log_pdf(value)));
  }
}

}  // namespace

Spread spread_of(View values, View weights, double level) {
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
    constexpr double width = 0.06;
    const double plain = value_at(probability);
    double sum = 0, total = 0;
    for (int step = -60; step <= 60; ++step) {
      const double t = step / 20.0, weight = std::exp(-t * t / 2);
      sum += weight * (value_at(normal_cdf(normal_quantile(probability) + width * t)) - plain);
      total += weight;
    }
    return std::isfinite(sum) ? plain + sum / total : plain;
  };
  Spread spread{.median = quantile(0.5), .low = quantile((1 - level) / 2), .high = quantile((1 + level) / 2)};
  if (const double mean = dot(values, weights); std::isfinite(mean)) {
    double variance = 0;
    for (std::size_t i = 0; i < values.size(); ++i) variance += weights[i] * std::pow(values[i] - mean, 2);
    spread.mean = mean;
    spread.sd = std::sqrt(variance);
  }
  return spread;
}

std::vector<Marginal> marginals(const Posterior& posterior, double level, RandomStream random) {
  const UpdatingProblem& problem = *posterior.problem;
  Draws draws = whole_draws(posterior, random);
  parallel_for(draws.points.size(), [&](std::size_t i) { draws.points[i] = problem.values(draws.points[i]); });
  const std::vector<double> at_peak = problem.values(posterior.peak.normal.mean);
  std::vector<Marginal> all(problem.inputs.dimension());
  parallel_for(all.size(), [&](std::size_t k) {
    const std::size_t input = problem.inputs.random_inputs()[k];
    const std::vector<double> values = column(draws.points, input);
    all[k] = {input, spread_of(values, draws.weights, level)};
    const bool is_exact = posterior.method == Method::grid && k < posterior.target.dimension;
    smooth(all[k], problem.inputs.inputs()[input].distribution.at(at_peak), values, draws.weights,
           is_exact ? 0.15 : 0.45);
  });
  return all;
}

std::vector<Spread> predict(const Posterior& posterior, const std::vector<Quantity>& quantities, double level,
                            RandomStream random) {
  const UpdatingProblem& problem = *posterior.problem;
  std::vector<Spread> spreads;
  if (posterior.method == Method::laplace) {
    for (const Quantity& quantity : quantities) {
      const auto value = [&](View v) { return Part(problem, posterior.peak.at(v)).value(quantity); };
      const FirstOrderBounds bounds = inverse_form({problem.inputs.dimension(), value}, coverage_factor(level));
      spreads.push_back({.median = bounds.centre, .low = bounds.low, .high = bounds.high});
    }
    return spreads;
  }
  const Draws draws = whole_draws(posterior, random);
  Rows values(draws.points.size());
  parallel_for(values.size(), [&](std::size_t i) {
    Part part(problem, draws.points[i]);
    for (const Quantity& quantity : quantities) values[i].push_back(part.value(quantity));
  });
  spreads.resize(quantities.size());
  parallel_for(spreads.size(), [&](std::size_t k) { spreads[k] = spread_of(column(values, k), draws.weights, level); });
  return spreads;
}

double knockdown_factor(std::size_t tests, double cov) {
  constexpr double step = 0.01;
  const auto n = static_cast<double>(tests);
  double lowest = 0;
  for (int i = -1000; i <= 1000; ++i) {
    const double z = i * step;
    lowest += step * z * n * std::exp(normal_log_pdf(z) + (n - 1) * normal_log_cdf(-z));
  }
  return 1 + cov * lowest;
}

}  // namespace rbmo::inference
