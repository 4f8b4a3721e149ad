#pragma once

#include <optional>
#include <vector>

#include "rbmo/structure/campaign_objective.hpp"

namespace rbmo::structure {

/// Improves one plan by moves that keep to the windows, the least gap, the cap and the counts of campaigns. It
/// remembers the best plan that it has passed. It refers to the structure and the objective.
class CampaignDescent {
 public:
  CampaignDescent(const GridStructure& structure, const CampaignObjective& objective);

  /// Goes on from this plan. The sets of locations may choose among `times`, which include those that it uses.
  void start_from(CampaignPlan plan, std::vector<int> times);
  /// Starts with everything inspected at these times, or the riskiest locations as far as a cap allows.
  void start_at(const std::vector<int>& times);

  /// Makes moves until none improves the score at this price, for at most so many rounds.
  void descend(std::optional<double> price, int rounds);
  /// Finds the price on the limits at which they are just met, and then uses up what slack is left.
  void solve();
  /// Changes the best plan at random.
  void perturb(RandomStream& random);

  [[nodiscard]] const CampaignCandidate& best() const { return best_; }
  [[nodiscard]] std::size_t plans_evaluated() const { return evaluated_; }

 private:
  [[nodiscard]] planning::Score rate(const SystemState& state);
  void note_plan();
  [[nodiscard]] bool may_take(std::size_t set, const risk::GridPlan& schedule) const;
  void assign(std::size_t set, risk::GridPlan schedule);

  /// Calls `visit(set, the state of all other sets)` for each in turn. It may change that set's schedule.
  template <class Visit>
  void for_each_set(const Visit& visit);
  bool improve_set(std::size_t set, const SystemState& others);
  bool move_campaign(std::size_t campaign, int stride);
  bool refill_campaign(int time);

  const GridStructure& structure_;
  const CampaignObjective& objective_;
  const CampaignOptions& options_;
  std::optional<double> price_;

  CampaignPlan plan_;
  std::vector<GridStructure::State> states_;  // Of each set.
  std::vector<int> times_;
  std::vector<std::size_t> load_;  // The inspections at each time of the grid.
  int stride_ = 1;                 // By which campaigns are moved at first, in places among the grid's times.
  GridTotals totals_;
  CampaignCandidate best_;
  std::size_t evaluated_ = 0;
};

/// The schedule with this method at this time, or with no inspection then.
[[nodiscard]] risk::GridPlan with_inspection(risk::GridPlan schedule, int time, std::optional<std::size_t> method);

}  // namespace rbmo::structure
