#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/samples.hpp"

namespace rbmo {

/// A study for each value of one key. `read_sweep` makes one.
struct Sweep {
  std::string key;                    // Dotted, as in the study.
  std::vector<Named<Study>> studies;  // Each is named by its value.
};

/// The last five members are those of `OptimizeOptions`.
struct TradeoffOptions {
  std::optional<std::size_t> inspections;  // From 0 to this many. By default `plan.max_inspections`, or 4.
  std::vector<std::string> methods,
      repairs;  // By default all, or with a sweep those of the study's `plan`. Responses take the place of the repairs.
  std::optional<Sweep> sweep;
  std::optional<planning::SearchKind> search;
  bool safe_stays_safe = false;
  bool verify = true;
  Samples samples;
  SampleStorage storage;
};

/// The best plan with one count of inspections, one method and one repair.
struct TradeoffRow : PlanRisk {
  std::string method;
  std::string value;  // Of the swept key.
  bool proven_best = false;
  bool on_front = false;  // No other row is both cheaper and safer.
  bool meets_limits = true;
  Assumptions assumptions;
};

struct TradeoffResult : Result {
  bool verified = false;  // On fresh samples. Its field in results.json is `certified`.
  std::string sweep;      // The swept key, if any.
  std::vector<TradeoffRow> rows;
  std::optional<SurrogateSummary> surrogate;
};

/// The best plan for each count of inspections, method, repair and value of the swept key.
[[nodiscard]] TradeoffResult tradeoff(const Study& study, const TradeoffOptions& options, Context& context);

}  // namespace rbmo
