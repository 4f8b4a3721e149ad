#pragma once

#include <span>

#include "rbmo/policy/joint_problem.hpp"

namespace rbmo::policy {

/// What is believed of a structure: the probability of each scenario, and each part's belief within each. It refers to
/// the problem.
class JointBelief {
 public:
  /// Parts with the same model and the same history.
  struct Cohort {
    std::size_t model;
    Situation situation;
    Vectors beliefs;  // A row for each scenario.
    std::vector<std::size_t> parts;
  };

  explicit JointBelief(const JointProblem& problem);

  [[nodiscard]] const JointProblem& problem() const { return *problem_; }
  [[nodiscard]] std::size_t epoch() const { return epoch_; }
  [[nodiscard]] const Eigen::VectorXd& scenarios() const { return scenarios_; }
  [[nodiscard]] const std::vector<Cohort>& cohorts() const { return cohorts_; }

  /// What a cohort's parts may do now. The least gap holds between campaigns, and not only for each part.
  [[nodiscard]] std::vector<Action> actions(const Cohort& cohort) const;
  [[nodiscard]] bool may_work() const;

  /// Goes on to the next epoch by Bayes's rule. A result that the model holds impossible teaches nothing.
  void update(std::span<const Action> actions, std::span<const std::size_t> results);
  void remove(std::size_t part);

 private:
  [[nodiscard]] Cohort updated(const Cohort& cohort, const Action& action, std::size_t result,
                               std::vector<std::size_t> parts);

  const JointProblem* problem_;
  std::size_t epoch_ = 0, rest_ = 0;
  Eigen::VectorXd scenarios_;
  std::vector<Cohort> cohorts_;
};

}  // namespace rbmo::policy
