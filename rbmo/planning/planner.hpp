#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/planning/risk_map.hpp"
#include "rbmo/planning/search.hpp"
#include "rbmo/risk/evaluator.hpp"

namespace rbmo::planning {

struct EvaluatedPlan {
  maintenance::Schedule plan;
  risk::RiskMetrics metrics;
  std::vector<maintenance::Response> responses;  // The problem's, with the thresholds that were chosen.
};

struct SearchRecord {
  SearchResult last;
  double step = 0;  // Of the grid that its plans are on.
  std::size_t rounds = 0;
  double seconds = 0;
};

struct Assessment : EvaluatedPlan {
  bool verified = false;
  std::size_t fresh_samples = 0;
  std::vector<EvaluatedPlan>
      slipped;  // With a slip: the worst for the risk, then any others for the single-flight and the annual risk.
  std::string inaccuracy;                               // Which figures missed the accuracy, if any did.
  std::vector<std::pair<double, double>> slip_windows;  // One for each inspection, or none without `extras`.
  std::optional<EvaluatedPlan> even;
  std::optional<SearchRecord> search;
  std::vector<risk::Round> rounds;  // Of its verification.
  RiskMap map;
  /// The original part's samples with those that the search has added, if it added any and had no `extras`.
  std::shared_ptr<const samples::SampleSet> pooled;

  /// The figures that a limit applies to: the worst within the slip.
  [[nodiscard]] Estimate worst_pof() const;
  [[nodiscard]] Estimate worst_sfpof() const;
  [[nodiscard]] Estimate worst_annual_pof() const;
  /// Whether the upper ends of those meet the limits.
  [[nodiscard]] bool meets(const PlanOptions& options) const;
};

struct PlannerOptions {
  PlanOptions plan;
  Accuracy accuracy;
  bool verify = true;  // Or else take the quick figures from the samples at hand.
  bool extras = true;  // The best even plan, the slip windows, the map and the list of plans tried.
};

/// The figures of a given plan.
[[nodiscard]] Assessment assess(const samples::PlanningProblem& problem, risk::Evaluator& evaluator,
                                const risk::ByPopulation<samples::SampleSet>& sets, const maintenance::Schedule& plan,
                                const PlannerOptions& options, RandomStream random, Context& context);

/// What `assess` gives without verification, extras or a slip. Each of a run's plans has random numbers of its own.
[[nodiscard]] Assessment assess_unverified(const samples::PlanningProblem& problem,
                                           const risk::ByPopulation<const samples::SampleSet*>& sets,
                                           const maintenance::Schedule& plan, const Accuracy& accuracy,
                                           RandomStream random, std::size_t earlier_plans = 0);

/// Searches, verifies the winner, and while the two disagree adds samples of its failures and searches again.
[[nodiscard]] Assessment optimize(const samples::PlanningProblem& problem, risk::Evaluator& evaluator,
                                  const risk::ByPopulation<samples::SampleSet>& sets, const PlannerOptions& options,
                                  RandomStream random, Context& context);

}  // namespace rbmo::planning
