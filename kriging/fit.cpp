#include "kriging/fit.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <numeric>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::kriging {
namespace {

// The parameters are the logarithms of the rates, then that of the noise over this, which evens out their scales.
constexpr double noise_stretch = 4;
constexpr double rate_spread = 1.5;  // The prior's standard deviation of a log rate about their mean.

Correlation correlation_at(std::span<const double> parameters) {
  Correlation correlation{.noise = std::exp(noise_stretch * parameters.back())};
  for (const double log_rate : parameters.first(parameters.size() - 1)) correlation.rates.push_back(std::exp(log_rate));
  return correlation;
}

struct Problem {
  const Observations& data;
  const Search& search;
  std::vector<double> best;
  double best_value = infinity;
  nlopt_opt optimiser = nullptr;
  int steps = 0;
  std::exception_ptr fault;
  Scorer score{data, search.importance};

  // For each point, so that the first step has a sensible length.
  Score at(std::span<const double> parameters) {
    throw_if_cancelled();
    Score result = score(correlation_at(parameters));
    result.gradient.back() *= noise_stretch;
    const auto rates = parameters.first(parameters.size() - 1);
    const double mean = std::accumulate(rates.begin(), rates.end(), 0.0) / static_cast<double>(rates.size());
    for (std::size_t k = 0; k < rates.size(); ++k) {
      const double gap = (rates[k] - mean) / rate_spread;
      result.value += gap * gap / 2;
      result.gradient[k] += gap / rate_spread;
    }
    const auto count = static_cast<double>(data.values.size());
    result.value /= count;
    for (double& slope : result.gradient) slope /= count;
    if (result.value < best_value) {
      best_value = result.value;
      best.assign(parameters.begin(), parameters.end());
    }
    return result;
  }
};

double objective(unsigned count, const double* parameters, double* gradient, void* context) {
  auto& problem = *static_cast<Problem*>(context);
  try {
    const Score result = problem.at({parameters, count});
    if (gradient != nullptr) std::ranges::copy(result.gradient, gradient);
    if (++problem.steps >= problem.search.max_steps) nlopt_force_stop(problem.optimiser);
    return result.value;
  } catch (...) {  // An exception must not cross NLopt's C frames.
    problem.fault = std::current_exception();
    nlopt_force_stop(problem.optimiser);
    return infinity;
  }
}

}  // namespace

Correlation fit_correlation(const Observations& data, const Search& search) {
  const std::size_t dimension = data.points[0].size();
  // At this rate, two typical points have a correlation of 1/e.
  const double typical = -std::log(2.0 * static_cast<double>(std::max<std::size_t>(dimension, 1))) / 2;
  std::vector<double> low(dimension, typical - 6), high(dimension, typical + 4);
  low.push_back(std::log(least_noise) / noise_stretch);
  high.push_back(std::log(std::max(search.max_noise, least_noise)) / noise_stretch);
  const auto bounded = [&](std::vector<double> log_rates, double noise) {
    log_rates.push_back(std::log(noise) / noise_stretch);
    for (std::size_t k = 0; k <= dimension; ++k) log_rates[k] = std::clamp(log_rates[k], low[k], high[k]);
    return log_rates;
  };

  Problem problem{.data = data, .search = search, .best = bounded(std::vector(dimension, typical), 1e-6)};
  if (data.values.size() < 3 || dimension == 0) return correlation_at(problem.best);
  for (const double shift : {-1.0, 0.5}) problem.at(bounded(std::vector(dimension, typical + shift), 1e-5));
  if (search.start != nullptr) {
    std::vector<double> log_rates;
    for (const double rate : search.start->rates) log_rates.push_back(std::log(rate));
    problem.at(bounded(log_rates, search.start->noise));
  }

  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_SLSQP, static_cast<unsigned>(dimension + 1)), nlopt_destroy);
  problem.optimiser = optimiser.get();
  nlopt_set_lower_bounds(optimiser.get(), low.data());
  nlopt_set_upper_bounds(optimiser.get(), high.data());
  nlopt_set_min_objective(optimiser.get(), objective, &problem);
  nlopt_set_ftol_abs(optimiser.get(), 1e-4);
  std::vector<double> parameters = problem.best;
  double value = 0;
  // However the search ends, the best point that it met is a valid correlation.
  nlopt_optimize(optimiser.get(), parameters.data(), &value);
  if (problem.fault) std::rethrow_exception(problem.fault);
  return correlation_at(problem.best);
}

}  // namespace rbmo::kriging
