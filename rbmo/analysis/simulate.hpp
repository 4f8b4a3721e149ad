#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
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
};

struct SimulateResult : Result, PlanRisk {
  std::size_t parts = 0;
};

/// Plain event simulation of a given plan, as an independent check of `evaluate`.
[[nodiscard]] SimulateResult simulate(const Study& study, const SimulateOptions& options, Context& context);

}  // namespace rbmo
