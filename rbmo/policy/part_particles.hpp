#pragma once

#include <memory>

#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {

/// Where a sample was drawn, for fitting the proposals.
struct SampleOrigin {
  std::size_t population;
  sampling::Point normals;
  std::shared_ptr<const SampleOrigin> repaired;  // That of the part before it, if the repair has kept something.
};

struct FailingSample {
  std::shared_ptr<const SampleOrigin> origin;
  double weight;  // The probability that it is the true part, and fails in this year.
  std::size_t year = 0;
};

/// One part in a simulated life, as a few weighted samples among which the true one is hidden.
///
/// The true part is drawn from its own distribution and the others from the proposal. Given the set, a sample is then
/// the true one with a probability that goes with its importance weight and its likelihood, exactly and for any size of
/// the set, as in conditional importance resampling (Andrieu, Doucet and Holenstein, 2010). So a risk that is averaged
/// over the set has no bias, though it has the small variance of importance sampling.
class PartParticles {
 public:
  /// The part now. `log_likelihood` gains that of what is known of it.
  PartParticles(const PartKind& kind, std::span<const double> parameters, RandomStream& random, double& log_likelihood);

  /// Replaces the samples' histories by stored ones, which take a tenth of the memory and are right to 0.1%. It must
  /// come before any copy is made.
  void store_histories();

  /// The probability that it has failed, and has not been repaired since.
  [[nodiscard]] double failed() const { return failed_; }
  /// That probability at a later time, if nothing is done.
  [[nodiscard]] double failed_by(double time) const;
  /// The samples that may fail by then.
  [[nodiscard]] std::vector<FailingSample> failing_by(double time) const;
  void advance_to(double time);
  /// Whether any sample could fail between the present time and this one.
  [[nodiscard]] bool may_fail_by(double time) const { return time >= safe_until_; }
  /// Conditions on whether it has failed, which must be possible.
  void reveal(bool has_failed);

  struct Chances {
    std::vector<double> actual;
    /// If the true part were any of the samples that would fail, with no regard to how unlikely each is.
    std::vector<double> if_critical;
  };
  /// Of each result of an inspection now. `observe` then takes the one that happens.
  [[nodiscard]] const Chances& predict(std::size_t method);
  void observe(std::size_t result);

  void repair(std::size_t repair, RandomStream& random);

 private:
  struct Particle {
    const samples::Part* part;
    double renewed_at, hazard;  // The hazard is cumulative, up to the present time.
    double whole, failed;       // The probability that it is the true part and in this state.
    std::shared_ptr<const SampleOrigin> origin;
    double critical = 0;  // Its chance of failing by the end if it is left, times the likelihood of its results.

    [[nodiscard]] double failing_by(double time) const;
  };

  void normalise();
  void find_critical();
  void find_safe_time();
  [[nodiscard]] std::size_t draw_true(RandomStream& random) const;

  const PartKind* kind_;
  std::shared_ptr<std::vector<samples::Part>> parts_;  // Copies share them, until a repair.
  std::vector<Particle> particles_;
  double time_ = 0, failed_ = 0, safe_until_ = 0;
  Chances predicted_;
  std::vector<double> likelihoods_;  // A row for each particle, and a last for a failed part.
};

}  // namespace rbmo::policy
