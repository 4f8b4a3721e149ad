#pragma once

#include "rbmo/policy/policy_verification.hpp"

namespace rbmo::policy {

/// The limits on a policy's risk, as a list: that of the whole service, and then that of each year.
class RiskLimits {
 public:
  RiskLimits(const PolicyProblem& problem, const planning::PlanOptions& plan);

  [[nodiscard]] std::size_t size() const { return limits_.size(); }
  [[nodiscard]] bool empty() const { return limits_.empty(); }
  [[nodiscard]] double limit(std::size_t position) const { return limits_[position]; }

  /// Each risk over its limit, from the probability of failing in each epoch. That is spread evenly over the years that
  /// its step touches.
  [[nodiscard]] std::vector<double> ratios(const std::vector<double>& failing) const;
  /// The same from verified figures, by the given member of each estimate.
  [[nodiscard]] std::vector<double> ratios(const PolicyMetrics& metrics, double Estimate::*which) const;
  /// By the lower end of an interval.
  [[nodiscard]] bool is_broken_by(const PolicyMetrics& metrics) const;
  /// The price of a failure in each epoch, from a Lagrange multiplier for each limit.
  [[nodiscard]] std::vector<double> prices(const std::vector<double>& multipliers) const;

 private:
  TimeCells cells_;
  std::vector<double> shares_;  // Of each cell in its step.
  std::size_t epochs_;
  bool limits_pof_;
  std::vector<double> limits_;
};

/// The largest of some ratios to their limits; 0 if there are none.
[[nodiscard]] double worst_ratio(const std::vector<double>& ratios);

/// A search's own ratios, each times the factor by which verification has shown it to be off.
[[nodiscard]] std::vector<double> corrected(std::vector<double> ratios, const std::vector<double>& corrections);

/// Searches for the Lagrange multipliers at which a policy just keeps its limits. A policy's risk jumps as they change,
/// so only its side of a limit is used: a multiplier moves by a factor that shrinks whenever that side changes.
class Multipliers {
 public:
  /// `cost` is that of a typical policy.
  Multipliers(const RiskLimits& limits, double cost);
  /// From values that are nearly right.
  explicit Multipliers(std::vector<double> values);

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  void update(const std::vector<double>& ratios);

 private:
  std::vector<double> values_, floors_, log_steps_;
  std::vector<int> sides_;
};

}  // namespace rbmo::policy
