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

// The optimiser's parameters are the logarithms of the rates, and then that of the noise divided by this, which evens
// out their scales.
constexpr double noise_stretch = 4;
constexpr double rate_spread = 1.5;  // The prior's standard deviation of a log rate about their mean.

Hyperparameters hyperparameters_at(std::span<const double> parameters) {
  Hyperparameters hyperparameters{.noise = std::exp(noise_stretch * parameters.back())};
  for (const double log_rate : parameters.first(parameters.size() - 1))
    hyperparameters.rates.push_back(std::exp(log_rate));
  return hyperparameters;
}

struct FitProblem {
  const TrainingData& data;
  const HyperparameterOptions& options;
  std::vector<double> best;
  double best_value = infinity;
  nlopt_opt optimiser = nullptr;
  int steps = 0;
  std::exception_ptr fault;
  FitCriterion score{data, options.importance};

  /// The score with the prior, divided by the count of points so that the optimiser's first step has a sensible length.
  Score at(std::span<const double> parameters) {
    throw_if_cancelled();
    Score result = score(hyperparameters_at(parameters));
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
  auto& problem = *static_cast<FitProblem*>(context);
  try {
    const Score result = problem.at({parameters, count});
    if (gradient != nullptr) std::ranges::copy(result.gradient, gradient);
    if (++problem.steps >= problem.options.max_steps) nlopt_force_stop(problem.optimiser);
    return result.value;
  } catch (...) {  // An exception must not cross NLopt's C frames.
    problem.fault = std::current_exception();
    nlopt_force_stop(problem.optimiser);
    return infinity;
  }
}

}  // namespace

Hyperparameters fit_hyperparameters(const TrainingData& data, const HyperparameterOptions& options) {
  // The bounds of a log rate about the typical one: from a variable with hardly any effect to one whose points are
  // hardly correlated.
  constexpr double least_shift = -6, most_shift = 4;
  // The score may have several minima, so the search starts from the better of a smoother and a rougher process.
  constexpr double start_shifts[] = {-1.0, 0.5};
  constexpr double start_noise = 1e-5, default_noise = 1e-6;  // Nearly interpolating, and yet well conditioned.
  constexpr std::size_t least_points = 3;                     // Fewer say nothing of a length scale.
  constexpr double score_tolerance = 1e-4;                    // For each point. Smaller gains change no prediction.

  const std::size_t dimension = data.points[0].size();
  // At this rate, two typical points have a correlation of 1/e.
  const double typical = -std::log(2.0 * static_cast<double>(std::max<std::size_t>(dimension, 1))) / 2;
  std::vector<double> low(dimension, typical + least_shift), high(dimension, typical + most_shift);
  low.push_back(std::log(least_noise) / noise_stretch);
  high.push_back(std::log(std::max(options.max_noise, least_noise)) / noise_stretch);
  const auto bounded = [&](std::vector<double> log_rates, double noise) {
    log_rates.push_back(std::log(noise) / noise_stretch);
    for (std::size_t k = 0; k <= dimension; ++k) log_rates[k] = std::clamp(log_rates[k], low[k], high[k]);
    return log_rates;
  };

  FitProblem problem{.data = data, .options = options, .best = bounded(std::vector(dimension, typical), default_noise)};
  if (data.values.size() < least_points || dimension == 0) return hyperparameters_at(problem.best);
  for (const double shift : start_shifts) problem.at(bounded(std::vector(dimension, typical + shift), start_noise));
  if (options.start != nullptr) {
    std::vector<double> log_rates;
    for (const double rate : options.start->rates) log_rates.push_back(std::log(rate));
    problem.at(bounded(log_rates, options.start->noise));
  }

  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_SLSQP, static_cast<unsigned>(dimension + 1)), nlopt_destroy);
  problem.optimiser = optimiser.get();
  nlopt_set_lower_bounds(optimiser.get(), low.data());
  nlopt_set_upper_bounds(optimiser.get(), high.data());
  nlopt_set_min_objective(optimiser.get(), objective, &problem);
  nlopt_set_ftol_abs(optimiser.get(), score_tolerance);
  std::vector<double> parameters = problem.best;
  double value = 0;
  // However the search ends, the best point that it met can be used.
  nlopt_optimize(optimiser.get(), parameters.data(), &value);
  if (problem.fault) std::rethrow_exception(problem.fault);
  return hyperparameters_at(problem.best);
}

}  // namespace rbmo::kriging
