#pragma once

// Lagrangian decomposition of a structure: each part is solved alone, with a price for its risk and for a campaign.

#include <memory>

#include "rbmo/policy/failure_profiles.hpp"
#include "rbmo/policy/joint_problem.hpp"
#include "rbmo/policy/value_iteration.hpp"

namespace rbmo::policy {

/// What a part expects to pay towards later campaigns.
struct AccessPrices {
  double inspection_share = 0, repair_share = 0;  // Of a campaign's cost.
  /// The campaigns that are expected to take place anyway, so that work in them pays no share.
  std::vector<std::size_t> calendar;

  bool operator==(const AccessPrices&) const = default;
};

/// Pools neighbouring scenarios into at most `count` of about equal size. Each row holds their probabilities.
[[nodiscard]] Vectors pooled_scenarios(const Eigen::VectorXd& scenarios, Index count);

/// For each model, its value function at several prices of its risk. It refers to the problem.
class PartValues {
 public:
  struct Level {
    ValueFunction values;
    std::optional<FailureProfiles> profiles;  // Only if there are several levels.
  };

  /// `risk_prices` adds to the cost of the structure's failure in each epoch, and may be empty. Without spares, a
  /// part's failure has a known price, and there is one level. With them it depends on the other parts, and so on what
  /// has been found: the levels then span a wide range about the price that the parts' own plans give each other.
  PartValues(const JointProblem& problem, const std::vector<double>& risk_prices, AccessPrices access,
             const ValueIterationOptions& options, RandomStream random);

  [[nodiscard]] std::size_t level_count() const { return levels_.front().size(); }
  [[nodiscard]] const Level& at(std::size_t model, std::size_t level) const { return *levels_[model][level]; }
  /// At the price that the parts' plans give each other before anything is found.
  [[nodiscard]] const ValueFunction& balanced(std::size_t model) const;
  [[nodiscard]] const AccessPrices& access() const { return access_; }

  /// The weights that turn the structure's probabilities of being failed, laid out as `Profile::failed` from this
  /// epoch on, into the present cost of its failure.
  [[nodiscard]] Eigen::ArrayXd risk_weights(std::size_t epoch, const Eigen::VectorXf& scenario_weights) const;
  /// The scenarios in which the structure's risk is reckoned, as rows of the probabilities of the problem's own.
  [[nodiscard]] Vectors risk_scenarios(const Eigen::VectorXd& scenarios) const;

 private:
  [[nodiscard]] std::unique_ptr<Level> solve(std::size_t model, const Prices& prices, const Level* guide,
                                             const ValueIterationOptions& options, RandomStream random) const;
  /// Iterates the prices until they are what each part's failure costs, given the plans of the others.
  void balance(std::vector<Prices>& prices, const ValueIterationOptions& options, RandomStream random);
  void add_levels(const std::vector<Prices>& prices, const ValueIterationOptions& options, RandomStream random);

  const JointProblem* problem_;
  AccessPrices access_;
  std::vector<double> failure_prices_;  // Of the structure's failure, in each epoch.
  std::vector<std::vector<std::unique_ptr<Level>>> levels_;
};

/// The beliefs of each pooled scenario. `pools` are as `pooled_scenarios` gives them.
[[nodiscard]] Vectors pooled_beliefs(const Vectors& pools, const Vectors& beliefs);

}  // namespace rbmo::policy
