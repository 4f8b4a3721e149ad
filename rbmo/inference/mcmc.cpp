#include "rbmo/inference/mcmc.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

MixingDiagnostics worst_mixing(const std::vector<std::vector<Particle>>& chains) {
  const std::size_t dimension = chains[0][0].u.size();
  std::vector<MixingDiagnostics> each(dimension + 1);
  parallel_for(each.size(), [&](std::size_t k) {
    std::vector<std::vector<double>> series(chains.size());
    for (std::size_t c = 0; c < chains.size(); ++c) {
      for (const Particle& state : chains[c]) series[c].push_back(k < dimension ? state.u[k] : state.log_likelihood);
    }
    each[k] = mixing_of(series);
  });
  return {std::ranges::max(each, {}, &MixingDiagnostics::r_hat).r_hat,
          std::ranges::min(each, {}, &MixingDiagnostics::effective_size).effective_size};
}

}  // namespace

MixingDiagnostics mixing_of(const std::vector<std::vector<double>>& chains) {
  const std::size_t length = chains[0].size() / 2;
  const auto n = static_cast<double>(length), m = static_cast<double>(2 * chains.size());
  std::vector<std::vector<double>> halves, means;
  for (const std::vector<double>& chain : chains) {
    for (const std::size_t start : {std::size_t{0}, length}) {
      std::vector<double>& half = halves.emplace_back(chain.data() + start, chain.data() + start + length);
      double mean = 0;
      for (double& value : half) mean += (value -= chains[0][0]) / n;
      for (double& value : half) value -= mean;
      means.push_back({mean});
    }
  }
  const auto covariance_at = [&](std::size_t lag) {
    double sum = 0;
    for (const std::vector<double>& half : halves) sum += dot(half, std::span(half).subspan(lag));
    return sum / (m * (n - 1));
  };
  const double within = covariance_at(0);
  const double between = moments_of(means, std::vector<double>(means.size(), 1 / m)).covariance(0, 0) * m / (m - 1);
  const double total = within * (n - 1) / n + between;
  if (total == 0) return {1, m * n};

  // Geyer's sum of autocorrelations, in pairs that must stay positive and fall.
  double time = -1, last_pair = infinity;
  for (std::size_t lag = 0; lag + 1 < length; lag += 2) {
    last_pair = std::min(last_pair, 2 - (2 * within - covariance_at(lag) - covariance_at(lag + 1)) / total);
    if (last_pair <= 0) break;
    time += 2 * last_pair;
  }
  return {std::sqrt(total / std::max(within, 1e-12 * total)), m * n / std::max(time, 1.0)};
}

McmcResult run_chains(const TargetDensity& target, const ParticlePopulation& population, const McmcOptions& options,
                      RandomStream random) {
  constexpr int most_runs = 6;         // The last is 32 times as long as the first.
  constexpr std::size_t burn_in = 50;  // It can be short, since each chain starts at a draw of the posterior.
  constexpr double most_r_hat = 1.01;  // The usual limit for split chains.
  constexpr double most_draws_per_effective = 10;  // Of 20,000 draws, that leaves an error of 0.02 sds in a mean.
  constexpr double least_effective = 200;          // Chains that mixed worse still need a curved map to do better.
  const std::size_t kept = options.draws / options.chains;
  std::size_t thinning = (options.least_steps + kept - 1) / kept;
  std::vector<std::vector<Particle>> chains;
  for (std::size_t c = 0; c < options.chains; ++c) {
    chains.push_back({population.particles[c * population.particles.size() / options.chains]});
  }
  McmcResult result{{.chains = options.chains}, {}, population.transport};
  double step = population.step;
  for (int run = 0; run < most_runs && !result.converged; ++run) {
    std::vector<double> acceptance(options.chains);
    parallel_for(options.chains, [&](std::size_t c) {
      RandomStream own = random.child(run).child(c);
      PosteriorChain chain(target, result.transport, 1, chains[c].back());
      chain.advance(burn_in, step, own);
      chains[c].clear();
      while (chains[c].size() < kept) {
        chain.advance(thinning, step, own);
        chains[c].push_back(chain.state());
      }
      acceptance[c] = chain.acceptance();
    });
    std::vector<Particle> all;
    result.acceptance = 0;
    for (std::size_t c = 0; c < options.chains; ++c) {
      all.insert(all.end(), chains[c].begin(), chains[c].end());
      result.acceptance += acceptance[c] / static_cast<double>(options.chains);
    }
    result.draws = draws_of(all);
    result.steps = kept * thinning;
    result.mixing = worst_mixing(chains);
    result.converged = result.mixing.r_hat < most_r_hat &&
                       result.mixing.effective_size >= static_cast<double>(all.size()) / most_draws_per_effective;
    result.transport = TransportMap(result.draws, std::max(result.mixing.effective_size, least_effective), target);
    step = adapted_step(step, result.acceptance);
    thinning *= 2;
  }
  return result;
}

}  // namespace rbmo::inference
