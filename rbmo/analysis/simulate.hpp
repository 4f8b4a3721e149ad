#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/policy_rule.hpp"
#include "rbmo/analysis/result.hpp"

namespace rbmo {

/// The first four members are those of `EvaluateOptions`.
struct SimulateOptions {
  std::vector<double> at;
  std::vector<std::string> methods;
  std::optional<std::string> repair;
  bool safe_stays_safe = false;
  std::optional<std::size_t> parts;  // By default as many as the accuracy needs, up to 50 million.
  /// As in `EvaluateOptions`. For a structure, `parts` counts whole structures.
  std::optional<PlanTable> plan;
  /// A single part's rule, in place of a plan and of the first four members. `find_policy` gives one, and `read_rule`
  /// reads one from a file. It may name any of the study's methods and repairs.
  std::optional<PolicyRule> policy;
};

struct SimulateResult : Result, PlanRisk {
  std::size_t parts = 0;
  /// The rule that was followed, if any. `plan` then has the inspections that are made while every result is clear,
  /// and all the rule's repairs in words; `finds` is empty.
  std::optional<PolicyRule> policy;
};

/// Plain event simulation of a given plan or rule, as an independent check of `evaluate` or of `find_policy`.
[[nodiscard]] SimulateResult simulate(const Study& study, const SimulateOptions& options, Context& context);

}  // namespace rbmo
