#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace rbmo::inference {

/// For Markov chain Monte Carlo (MCMC).
struct McmcOptions {
  std::size_t chains = 8;
  std::size_t least_steps = 2500;  // Of each chain. Longer chains are thinned, so the draws are as many.
  std::size_t draws = 20'000;      // Of all chains together.
};

enum class Method { automatic, laplace, mcmc, grid };
inline const std::vector<std::string> method_names = {"auto", "laplace", "mcmc", "grid"};

struct PosteriorOptions {
  Method method = Method::automatic;
  McmcOptions mcmc;
  /// How closely a fleet's likelihood or the constraints must locate the posterior, in its standard deviations.
  double location_goal = 0.05;
  bool checks_normality = false;  // After Laplace's method, for two more model runs for each unknown.
};

}  // namespace rbmo::inference
