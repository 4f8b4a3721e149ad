#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_result.hpp"

namespace rbmo {

struct EvaluateOptions {
  std::vector<double> at;             // The times of the inspections, from the start of service. It may be empty.
  std::vector<std::string> methods;   // One for all inspections, or one for each. By default the study's only one.
  std::optional<std::string> repair;  // By default `plan.repair`. It cannot go with `plan.responses`.
  bool safe_stays_safe = false;       // Follow only the parts that would fail uninspected, which understates the risk.
  bool verify = true;                 // Without fresh samples the figures come sooner, and may be far too low.
  Samples samples;                    // From `sample` or an earlier result. Those of another study are refused.
  SampleStorage storage;
  /// Of a structure, in place of `at`, which inspects every location. `read_plan_table` reads one from a file.
  std::optional<PlanTable> plan;
  /// The slip windows and `PlanResult::charts` of a single part. They change no other figure, and take far longer than
  /// a quick one.
  bool with_details = true;
};

/// The risk and the cost of a given plan.
[[nodiscard]] PlanResult evaluate(const Study& study, const EvaluateOptions& options, Context& context);

/// What is not set is as the study's `plan` has it. The last four members are those of `EvaluateOptions`.
struct OptimizeOptions {
  std::optional<std::size_t> inspections;
  std::optional<planning::SearchKind> search;
  std::vector<std::string> methods;  // To choose from.
  std::optional<std::string> repair;
  bool safe_stays_safe = false;
  bool verify = true;
  Samples samples;
  SampleStorage storage;
};

/// Searches for the best plan, and verifies its figures on fresh samples.
[[nodiscard]] PlanResult optimize(const Study& study, const OptimizeOptions& options, Context& context);

}  // namespace rbmo
