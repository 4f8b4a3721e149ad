#pragma once

#include <compare>
#include <functional>
#include <unordered_map>
#include <vector>

#include "rbmo/planning/grid_evaluator.hpp"

namespace rbmo::planning {

/// Less is better. A plan within the limits beats any that is not.
struct Score {
  double excess = infinity;  // How far the plan is over the limits, as a ratio; 0 if it is within them.
  double value = infinity;   // The objective. For "fewest", it is the ratio to the limits.
  auto operator<=>(const Score&) const = default;
};

struct Candidate {
  GridPlan plan;
  Totals totals;  // With a slip, the risks are the worst within it.
  Score score;
};

/// Scores plans by the objective, the limits and the slip, and keeps the results.
class Objective {
 public:
  /// An exhaustive search tries millions of plans. Of those, this many of the best are kept for the report.
  static constexpr std::size_t most_kept = 200'000;

  /// Without `keeps_plans`, `take_candidates` gives none.
  Objective(const GridEvaluator& evaluator, const PlanOptions& options, bool keeps_plans = true)
      : evaluator_(evaluator), options_(options), keeps_plans_(keeps_plans) {}

  /// Scores each plan. One that was scored before is not evaluated again.
  std::vector<Candidate> score(std::vector<GridPlan> plans);
  /// Replaces `best` by a better one among the plans of all these lists, which must be distinct. Each list is made and
  /// scored on one thread.
  void keep_best(std::size_t lists, const std::function<std::vector<GridPlan>(std::size_t)>& list, Candidate& best);
  /// For each plan, a score that no longer plan with this prefix and `more` further inspections can beat.
  [[nodiscard]] std::vector<Score> bounds(const std::vector<GridPlan>& prefixes, std::size_t more) const;
  /// A score that no plan with this many inspections, or more, can beat.
  [[nodiscard]] Score bound(std::size_t inspections) const;

  [[nodiscard]] const GridEvaluator& evaluator() const { return evaluator_; }
  [[nodiscard]] bool needs_failure_times() const {
    return options_.objective == ObjectiveKind::cost || options_.limits_a_rate();
  }
  [[nodiscard]] std::size_t plans_evaluated() const { return cache_.size() + enumerated_count_; }
  /// Hands over the plans that were kept, the best first.
  [[nodiscard]] std::vector<Candidate> take_candidates();

 private:
  struct PlanHash {
    std::size_t operator()(const GridPlan& plan) const;
  };

  [[nodiscard]] Score score_of(const Totals& totals) const;
  [[nodiscard]] std::vector<Candidate> evaluate(std::vector<GridPlan> plans, const Score& incumbent,
                                                risk::Threads threads) const;
  void drop_worst();

  const GridEvaluator& evaluator_;
  PlanOptions options_;
  bool keeps_plans_;
  std::unordered_map<GridPlan, Totals, PlanHash> cache_;
  std::vector<Candidate> enumerated_;
  std::size_t enumerated_count_ = 0;
  Score worst_kept_;
};

/// Orders by score, and then by the plan itself, so that ties fall the same way every time.
[[nodiscard]] bool better(const Candidate& a, const Candidate& b);

}  // namespace rbmo::planning
