#include "rbmo/inference/tempering.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/inference/entropy.hpp"

namespace rbmo::inference {
namespace {

class SmcSampler {
 public:
  SmcSampler(TargetDensity& target, RandomStream random) : target_(target), random_(random) {
    particles().resize(std::clamp(particles_per_unknown * target.dimension, least_particles, most_particles));
    draw_particles([](const Point& v) { return v; });
  }

  /// False if the levels ran out first.
  bool raise_power() {
    for (int level = 0; level < most_levels && power_ < 1; ++level) {
      std::vector<double> gains;
      for (const Particle& particle : particles()) gains.push_back(particle.log_likelihood);
      const double rest = 1 - power_, share = largest_share(gains, rest);
      power_ = share == rest ? 1 : power_ + share;
      resample_and_move(gains, share);
    }
    return power_ == 1;
  }

  /// False if the constraints are too far off to reach level by level.
  bool raise_multipliers() {
    constexpr double near_enough = 0.3;  // In sds. From there, reweighting alone can meet the constraints.
    for (int level = 0; level < most_levels; ++level) {
      const WeightedDraws draws = draws_of(particles());
      const std::vector<Point> constraints = constraints_at(target_, draws.points);
      const MultiplierStep step = multiplier_step(constraints, draws.weights);
      if (level == 0 && step.distance > most_levels / 2.0) return false;
      std::vector<double> gains;
      for (const Point& values : constraints) gains.push_back(dot(step.change, values));
      const double share = largest_share(gains, 1);
      target_.multipliers.resize(step.change.size());
      add_scaled(target_.multipliers, share, step.change);
      for (std::size_t i = 0; i < gains.size(); ++i) particles()[i].log_likelihood += share * gains[i];
      resample_and_move(gains, share);
      if (step.distance < near_enough) return true;
    }
    return false;
  }

  /// For evidence too far from the prior to reach level by level.
  void restart_from_laplace(bool with_constraints) {
    // The particles start from an approximation, so they need more moves than a level has.
    constexpr int relaxations = 4;
    power_ = 1;
    const Particle best = std::ranges::max(particles(), {}, &Particle::log_likelihood);
    MapEstimate laplace = find_map(target_, best.u, {}, {});
    if (with_constraints) laplace = constrain_laplace(target_, laplace, {}, next_random());
    draw_particles([&](const Point& v) { return laplace.at(v); });
    for (int round = 0; round < relaxations; ++round) move_particles();
  }

  ParticlePopulation finish() {
    move_particles();
    fit_transport();
    return std::move(population_);
  }

 private:
  // Each moves the particles by about a standard deviation, or halves their width.
  static constexpr int most_levels = 40;
  /// More particles give the transport map a better covariance, and each costs model runs at every level.
  static constexpr std::size_t particles_per_unknown = 64, least_particles = 512, most_particles = 4096;
  /// The share of the particles that a level leaves effective. A larger one takes more levels.
  static constexpr double effective_share = 0.5;

  std::vector<Particle>& particles() { return population_.particles; }
  RandomStream next_random() { return random_.child(streams_++); }

  void draw_particles(const std::function<Point(const Point&)>& from_normals) {
    const RandomStream random = next_random();
    parallel_for(particles().size(), [&](std::size_t i) {
      Particle& particle = particles()[i];
      particle.u = from_normals(random.child(i).normals(target_.dimension));
      particle.log_likelihood = target_.log_likelihood(particle.u);
    });
  }

  /// The largest share of these log weights, up to `most`, that leaves enough of the particles effective.
  static double largest_share(const std::vector<double>& gains, double most) {
    constexpr double shrinkage = 0.85;  // The share need only be roughly the largest.
    double share = most;
    while (effective_size(normalised_weights(scaled(gains, share))) <
           effective_share * static_cast<double>(gains.size()))
      share *= shrinkage;
    return share;
  }

  void resample_and_move(const std::vector<double>& gains, double share) {
    const std::vector<double> weights = normalised_weights(scaled(gains, share));
    std::vector<Particle> kept;
    for (const std::size_t i : systematic_resample(weights, weights.size(), next_random().uniform()))
      kept.push_back(particles()[i]);
    particles() = std::move(kept);
    move_particles();
  }

  void fit_transport() {
    population_.transport =
        TransportMap(draws_of(particles()), effective_share * static_cast<double>(particles().size()), target_);
  }

  /// Separates the copies that resampling made.
  void move_particles() {
    constexpr std::size_t moves = 2;  // In a round. They are few, so that the step is adapted often.
    // The mean sum of a particle's accepted steps, where 1 is an independent draw.
    constexpr double enough_travel = 2.5;
    constexpr int most_rounds = 8;  // It bounds a level's cost where the steps must be short.
    double travel = 0;
    for (int round = 0; round < most_rounds && travel < enough_travel; ++round) {
      if (round % 2 == 0) fit_transport();
      const RandomStream random = next_random();
      std::vector<double> acceptance(particles().size());
      parallel_for(particles().size(), [&](std::size_t i) {
        RandomStream own = random.child(i);
        PosteriorChain chain(target_, population_.transport, power_, particles()[i]);
        chain.advance(moves, population_.step, own);
        particles()[i] = chain.state();
        acceptance[i] = chain.acceptance();
      });
      double mean = 0;
      for (const double one : acceptance) mean += one / static_cast<double>(acceptance.size());
      travel += moves * mean * population_.step;
      population_.step = adapted_step(population_.step, mean);
    }
  }

  TargetDensity& target_;
  RandomStream random_;
  std::size_t streams_ = 0;
  double power_ = 0;
  ParticlePopulation population_;
};

}  // namespace

ParticlePopulation temper(TargetDensity& target, RandomStream random) {
  SmcSampler sampler(target, random);
  if (!sampler.raise_power()) sampler.restart_from_laplace(false);
  if (target.constraints && !sampler.raise_multipliers()) sampler.restart_from_laplace(true);
  return sampler.finish();
}

}  // namespace rbmo::inference
