#pragma once

#include <functional>
#include <optional>

#include "rbmo/policy/decision_model.hpp"

namespace rbmo::policy {

/// The maintenance of many parts as one decision process. They are independent within each scenario.
struct JointProblem {
  /// Their epochs differ only in what may be done in them.
  std::vector<PartModel> models;
  std::vector<std::size_t> parts;  // For each part, the position of its model.
  /// The probability of each scenario. They are in the order of their severity, so that neighbours are alike.
  Eigen::VectorXd scenarios = Eigen::VectorXd::Ones(1);
  /// The structure stands while no more parts than this have failed. With none, each part's failure has its own cost.
  std::size_t spares = 0;
  double campaign_cost = 0;
  std::optional<std::size_t> capacity;  // The most inspections in a campaign.

  /// Whether the structure's risk is reckoned from the parts' own probabilities, as if no scenario linked them.
  bool ignores_dependence = false;

  [[nodiscard]] const std::vector<Epoch>& epochs() const { return models.front().epochs; }
};

}  // namespace rbmo::policy
