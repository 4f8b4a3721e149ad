#pragma once

#include <optional>

#include "rbmo/planning/objective.hpp"
#include "rbmo/structure/grid_structure.hpp"

namespace rbmo::structure {

/// What the search's figures are multiplied by before they are held against their limits. It allows for the width of
/// the verified intervals, and for the search's own error.
struct LimitFactors {
  double pof = 1, annual = 1, flight = 1, budget = 1;
};

/// Scores a structure's plans. Less is better.
class CampaignObjective {
 public:
  CampaignObjective(const CampaignOptions& options, const LimitFactors& factors)
      : options_(options), factors_(factors) {}

  /// The cost or the risk.
  [[nodiscard]] double value(const GridTotals& totals) const;
  /// The largest ratio of a figure to its limit; 0 without limits.
  [[nodiscard]] double limit_ratio(const GridTotals& totals) const;
  /// Nearly the same, but it falls with each figure that is near its limit, as a price on it needs.
  [[nodiscard]] double smooth_limit_ratio(const GridTotals& totals) const;

  /// With a price, the value and the price of the smooth ratio together; an infinite one leaves the ratio alone.
  /// Without, a plan within the limits beats any that is not.
  [[nodiscard]] planning::Score score(const GridTotals& totals, std::optional<double> price = {}) const;

  [[nodiscard]] const CampaignOptions& options() const { return options_; }
  [[nodiscard]] const LimitFactors& factors() const { return factors_; }

 private:
  template <class Visit>
  void each_ratio(const GridTotals& totals, const Visit& visit) const;

  CampaignOptions options_;
  LimitFactors factors_;
};

struct CampaignCandidate {
  CampaignPlan plan;
  GridTotals totals;
  planning::Score score;  // Without a price. It is infinite for no plan.
};

/// By score. Under the objective "fewest", plans within the limits go by their count of campaigns first.
[[nodiscard]] bool is_better(const CampaignCandidate& a, const CampaignCandidate& b, const CampaignOptions& options);

}  // namespace rbmo::structure
