#pragma once

#include <functional>
#include <memory>
#include <string>

#include "rbmo/policy/simulated_life.hpp"
#include "rbmo/risk/metrics.hpp"

namespace rbmo::policy {

/// What is reported of a policy. `cost->total` includes the campaigns' own cost. The risk without inspection is not
/// among its figures.
struct PolicyMetrics : risk::RiskMetrics {
  Estimate inspections, campaigns, campaign_cost;
  /// Its cost less that of the first policy that was verified with it, on the same lives. It may be below 0.
  Estimate extra_cost;
  std::vector<double> left_out_costs;  // The total, with each batch of the lives left out in turn.
};

struct PolicyVerification {
  std::vector<PolicyMetrics> metrics;  // For each policy.
  std::size_t lives = 0;
  std::string shortfall;  // The figures that missed the accuracy, with what they reached.
};

/// The starts of a structure's simulated lives, kept for comparisons that use the same lives and the same random stream
/// again. Lives beyond a limit of memory are drawn anew each time.
class KeptLives {
 public:
  explicit KeptLives(const PolicyProblem& problem);

  /// `draw` is called unless that life is kept. Threads may ask for different lives at once.
  [[nodiscard]] std::shared_ptr<const LifeStart> at(std::size_t life, const std::function<LifeStart()>& draw);

 private:
  std::vector<std::shared_ptr<const LifeStart>> starts_;
};

struct PolicyVerificationOptions {
  Accuracy accuracy;
  /// The first so many policies must reach the accuracy in all their figures, and the others only in their cost.
  std::size_t in_full = 1;
  std::optional<std::size_t> lives;  // Exactly this many, whatever the accuracy. It is a multiple of 64.
  /// If it says so of any policy's figures once they are roughly known, no more lives are spent on their accuracy.
  std::function<bool(const PolicyMetrics&)> is_rejected;
  KeptLives* kept = nullptr;  // For a comparison on a fixed count of `lives`.
};

/// The policies' figures from fresh samples of the true model, all on the same simulated lives. Lives are added until
/// each figure has the accuracy.
[[nodiscard]] PolicyVerification verify(const PolicyProblem& problem, const std::vector<const Policy*>& policies,
                                        const PolicyVerificationOptions& options, RandomStream random,
                                        Context& context);

}  // namespace rbmo::policy
