#include "rbmo/inference/posterior_chain.hpp"

#include <utility>

#include "libcore/parallel.hpp"

namespace rbmo::inference {
namespace {

/// A mixture of kernels: independent draws cross between modes, and short moves get out of narrow corners.
double random_length(double step, RandomStream& random) {
  constexpr double independent_share = 0.2, independent_or_short_share = 0.3, shortening = 4;
  const double uniform = random.uniform();
  if (uniform < independent_share) return 1;
  return uniform < independent_or_short_share ? step / shortening : step;
}

}  // namespace

PosteriorChain::PosteriorChain(const TargetDensity& target, const TransportMap& transport, double power, Particle start)
    : target_(target),
      transport_(transport),
      power_(power),
      state_(std::move(start)),
      chain_(transport.invert(state_.u)) {
  Point u = chain_.point();
  log_prior_weight_ = transport.apply(u);
}

void PosteriorChain::advance(std::size_t moves, double step, RandomStream& random) {
  const auto accept = [&](const Point& v) {
    Particle next{v};
    const double log_prior_weight = transport_.apply(next.u);
    next.log_likelihood = target_.log_likelihood(next.u);
    const double log_ratio =
        log_prior_weight - log_prior_weight_ + power_ * (next.log_likelihood - state_.log_likelihood);
    if (!sampling::metropolis_accepts(log_ratio, random)) return false;
    state_ = std::move(next);
    log_prior_weight_ = log_prior_weight;
    return true;
  };
  for (std::size_t move = 0; move < moves; ++move) {
    throw_if_cancelled();
    const double length = random_length(step, random);
    const bool is_accepted = chain_.move({.length = length}, random, accept);
    if (length != step) continue;
    ++proposed_;
    accepted_ += is_accepted ? 1 : 0;
  }
}

double adapted_step(double step, double acceptance) {
  // The best acceptance of a random walk lies between 0.44 in one dimension and 0.23 in many. The gain is high because
  // the step is adapted only a few times.
  constexpr sampling::StepTuning tuning{.target_acceptance = 1.0 / 3, .gain = 3, .least_length = 1e-4};
  return sampling::tuned_length(step, acceptance, tuning);
}

WeightedDraws draws_of(const std::vector<Particle>& particles) {
  std::vector<Point> points;
  for (const Particle& particle : particles) points.push_back(particle.u);
  return equally_weighted(std::move(points));
}

}  // namespace rbmo::inference
