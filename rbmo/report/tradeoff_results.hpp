#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/report/plan_summary.hpp"

namespace rbmo::report {

/// The best plan with one count of inspections, one method and one repair.
struct TradeoffLine {
  /// `swept` is the value of the swept key, if there is one.
  TradeoffLine(const PlanContext& context, const planning::Assessment& result, const planning::PlanOptions& limits,
               std::string swept);

  std::string value, method, repair;
  planning::RatedPlan best;
  Json json, assumptions;
  std::string times, inaccuracy;
  bool meets_limits, on_front = false;
};

/// `key` is the swept key, or empty.
[[nodiscard]] Outcome tradeoff_outcome(std::vector<TradeoffLine> lines, const study::Study& study,
                                       const std::string& key, bool verified);

}  // namespace rbmo::report
