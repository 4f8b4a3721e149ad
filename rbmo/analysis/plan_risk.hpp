#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/analysis/study.hpp"

namespace rbmo {

/// When and how a part is inspected, and what a find leads to. Times count from the start of service.
struct Plan {
  std::vector<double> times;
  std::vector<std::string> methods;  // One for each time.
  std::string repair;

  bool operator==(const Plan&) const = default;
};

/// "2 inspections at 4.2, 6.9 year by magnetic"
[[nodiscard]] std::string plan_in_words(const Plan& plan, const Units& units);

struct CostParts {
  Estimate inspection, repair, failure;
};

/// A plan with its main figures. One that the study gives no inputs for is left out.
struct PlanRisk {
  Plan plan;
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Estimate> cost;  // The expected present value.
  std::optional<CostParts> cost_parts;
  std::optional<Estimate> max_sfpof;  // The largest single-flight probability of failure.
  double max_sfpof_time = 0;
  std::vector<Estimate> finds;  // The chance of a find at each inspection.
};

/// What the figures rest on, beyond the study's model.
struct Assumptions {
  double now = 0;  // The part has survived until then.
  bool uses_evidence = false, uses_surrogate = false, safe_stays_safe = false;
};

/// The random inputs that a repair draws anew, and those that it keeps. The ideal repair has neither.
struct RepairInputs {
  bool is_ideal = false;
  std::vector<std::string> redrawn, kept;
};

[[nodiscard]] RepairInputs inputs_after(const maintenance::Repair& repair);

}  // namespace rbmo
