#include "rbmo/inference/tempering.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/inference/entropy.hpp"

namespace rbmo::inference {
namespace {

constexpr int most_levels = 40;  // Each moves the swarm by about a standard deviation, or halves its width.

class Tempering {
 public:
  Tempering(Target& target, RandomStream random) : target_(target), random_(random) {
    swarm_.states.resize(std::clamp<std::size_t>(64 * target.dimension, 512, 4096));
    scatter([](const Point& v) { return v; });
  }

  bool raise_power() {
    for (int level = 0; level < most_levels && power_ < 1; ++level) {
      std::vector<double> gains;
      for (const State& state : swarm_.states) gains.push_back(state.log_likelihood);
      const double rest = 1 - power_, share = bearable_share(gains, rest);
      power_ = share == rest ? 1 : power_ + share;
      renew(gains, share);
    }
    return power_ == 1;
  }

  bool raise_tilt() {
    for (int level = 0; level < most_levels; ++level) {
      const Draws draws = draws_of(swarm_.states);
      const Rows moments = moments_at(target_, draws.points);
      const TiltStep step = tilt_step(moments, draws.weights);
      if (level == 0 && step.distance > most_levels / 2.0) return false;
      std::vector<double> gains;
      for (const Point& moment : moments) gains.push_back(dot(step.change, moment));
      const double share = bearable_share(gains, 1);
      target_.tilt.resize(step.change.size());
      add_scaled(target_.tilt, share, step.change);
      for (std::size_t i = 0; i < gains.size(); ++i) swarm_.states[i].log_likelihood += share * gains[i];
      renew(gains, share);
      if (step.distance < 0.3) return true;
    }
    return false;
  }

  /// For evidence too far from the prior to reach level by level.
  void jump_to_peak(bool with_tilt) {
    power_ = 1;
    const State best = std::ranges::max(swarm_.states, {}, &State::log_likelihood);
    MapEstimate peak = find_map(target_, best.u, {}, {});
    if (with_tilt) peak = tilt_peak(target_, peak, {}, next_random());
    scatter([&](const Point& v) { return peak.at(v); });
    for (int round = 0; round < 4; ++round) stir();
  }

  Particles finish() {
    stir();
    fit();
    return std::move(swarm_);
  }

 private:
  RandomStream next_random() { return random_.child(streams_++); }

  void scatter(const std::function<Point(const Point&)>& place) {
    const RandomStream random = next_random();
    parallel_for(swarm_.states.size(), [&](std::size_t i) {
      State& state = swarm_.states[i];
      state.u = place(random.child(i).normals(target_.dimension));
      state.log_likelihood = target_.log_likelihood(state.u);
    });
  }

  static std::vector<double> weights_for(std::vector<double> gains, double share) {
    for (double& gain : gains) gain *= share;
    return normalised(gains);
  }

  /// The largest share of the gains, up to `most`, that leaves half of the states effective.
  static double bearable_share(const std::vector<double>& gains, double most) {
    double share = most;
    while (effective_size(weights_for(gains, share)) < static_cast<double>(gains.size()) / 2) share *= 0.85;
    return share;
  }

  void renew(const std::vector<double>& gains, double share) {
    const std::vector<double> weights = weights_for(gains, share);
    std::vector<State> kept;
    double due = next_random().uniform();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      for (due += weights[i] * static_cast<double>(weights.size()); due >= 1; due -= 1)
        kept.push_back(swarm_.states[i]);
    }
    kept.resize(weights.size(), kept.back());
    swarm_.states = std::move(kept);
    stir();
  }

  void fit() {
    swarm_.transport =
        Transport(draws_of(swarm_.states), static_cast<double>(swarm_.states.size()) / 2, target_.leading);
  }

  /// Moves the states until each has moved about three times.
  void stir() {
    constexpr std::size_t moves = 2;
    double taken = 0;
    for (int round = 0; round < 8 && taken < 2.5; ++round) {
      if (round % 2 == 0) fit();
      const RandomStream random = next_random();
      std::vector<double> acceptance(swarm_.states.size());
      parallel_for(swarm_.states.size(), [&](std::size_t i) {
        RandomStream own = random.child(i);
        Walker walker(target_, swarm_.transport, power_, swarm_.states[i]);
        walker.walk(moves, swarm_.step, own);
        swarm_.states[i] = walker.state();
        acceptance[i] = walker.acceptance();
      });
      double mean = 0;
      for (const double one : acceptance) mean += one / static_cast<double>(acceptance.size());
      taken += moves * mean * swarm_.step;
      swarm_.step = adapted_step(swarm_.step, mean);
    }
  }

  Target& target_;
  RandomStream random_;
  std::size_t streams_ = 0;
  double power_ = 0;
  Particles swarm_;
};

}  // namespace

Particles temper(Target& target, RandomStream random) {
  Tempering tempering(target, random);
  if (!tempering.raise_power()) tempering.jump_to_peak(false);
  if (target.moments && !tempering.raise_tilt()) tempering.jump_to_peak(true);
  return tempering.finish();
}

}  // namespace rbmo::inference
