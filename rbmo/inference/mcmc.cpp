#include "rbmo/inference/mcmc.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::inference {
namespace {

constexpr int most_runs = 6;

Mixing worst_mixing(const std::vector<std::vector<State>>& chains) {
  const std::size_t dimension = chains[0][0].u.size();
  std::vector<Mixing> each(dimension + 1);
  parallel_for(each.size(), [&](std::size_t k) {
    Rows series(chains.size());
    for (std::size_t c = 0; c < chains.size(); ++c) {
      for (const State& state : chains[c]) series[c].push_back(k < dimension ? state.u[k] : state.log_likelihood);
    }
    each[k] = mixing_of(series);
  });
  return {std::ranges::max(each, {}, &Mixing::r_hat).r_hat,
          std::ranges::min(each, {}, &Mixing::effective_size).effective_size};
}

}  // namespace

Mixing mixing_of(const Rows& chains) {
  const std::size_t length = chains[0].size() / 2;
  const auto n = static_cast<double>(length), m = static_cast<double>(2 * chains.size());
  Rows halves, means;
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
    for (const std::vector<double>& half : halves) sum += dot(half, View(half).subspan(lag));
    return sum / (m * (n - 1));
  };
  const double within = covariance_at(0);
  const double between = moments_of(means, std::vector<double>(means.size(), 1 / m)).covariance[0][0] * m / (m - 1);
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

McmcResult run_chains(const Target& target, const Particles& swarm, const McmcOptions& options, RandomStream random) {
  const std::size_t kept = options.draws / options.chains;
  std::size_t thinning = (options.least_steps + kept - 1) / kept;
  std::vector<std::vector<State>> chains;
  for (std::size_t c = 0; c < options.chains; ++c) {
    chains.push_back({swarm.states[c * swarm.states.size() / options.chains]});
  }
  McmcResult result{{.chains = options.chains}, {}, swarm.transport};
  double step = swarm.step;
  for (int run = 0; run < most_runs && !result.converged; ++run) {
    std::vector<double> acceptance(options.chains);
    parallel_for(options.chains, [&](std::size_t c) {
      RandomStream own = random.child(run).child(c);
      Walker walker(target, result.transport, 1, chains[c].back());
      walker.walk(50, step, own);
      chains[c].clear();
      while (chains[c].size() < kept) {
        walker.walk(thinning, step, own);
        chains[c].push_back(walker.state());
      }
      acceptance[c] = walker.acceptance();
    });
    std::vector<State> all;
    result.acceptance = 0;
    for (std::size_t c = 0; c < options.chains; ++c) {
      all.insert(all.end(), chains[c].begin(), chains[c].end());
      result.acceptance += acceptance[c] / static_cast<double>(options.chains);
    }
    result.draws = draws_of(all);
    result.steps = kept * thinning;
    result.mixing = worst_mixing(chains);
    result.converged =
        result.mixing.r_hat < 1.01 && result.mixing.effective_size >= static_cast<double>(all.size()) / 10;
    result.transport = Transport(result.draws, std::max(result.mixing.effective_size, 200.0), target.leading);
    step = adapted_step(step, result.acceptance);
    thinning *= 2;
  }
  return result;
}

}  // namespace rbmo::inference
