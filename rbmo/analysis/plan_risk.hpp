#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "rbmo/analysis/study.hpp"

namespace rbmo {

/// What is done about a find that measures `from` or more. It has a repair or a follow-up.
struct PlannedResponse {
  double from = 0;
  std::string repair;
  std::optional<double> follow_up;

  bool operator==(const PlannedResponse&) const = default;
};

/// When and how a part is inspected, and what a find leads to. Times count from the start of service.
struct Plan {
  std::vector<double> times;
  std::vector<std::string> methods;        // One for each time.
  std::string repair;                      // With responses, all that they name, in words.
  std::vector<PlannedResponse> responses;  // Empty where every find gets the one repair.
  bool restart = false;
  double time_sd = 0;
  bool is_of_structure = false;  // Its times are then those of campaigns.

  /// Its responses, or else the one that gives every find its repair.
  [[nodiscard]] std::vector<PlannedResponse> all_responses() const {
    if (responses.empty()) return {{0, repair}};
    return responses;
  }
  bool operator==(const Plan&) const = default;
};

/// "2 inspections at 4.2, 6.9 years by magnetic"
[[nodiscard]] std::string plan_in_words(const Plan& plan, const Units& units);

/// One row of a structure's plan.
struct PlannedInspection {
  std::string location;
  std::optional<double> time;  // None for a location that is named, but not inspected.
  std::string method;          // Empty for the location's only one.
  std::string origin;          // Where the user wrote it, such as "plan.csv:3"; may be empty.
};

/// A structure's plan, as its maker has it.
struct PlanTable {
  std::vector<PlannedInspection> rows;
  std::optional<TableSummary> table;  // What was read, if it is from a file.
};

struct CostParts {
  Estimate inspection, repair, failure;
  std::optional<Estimate> campaign;  // Of getting to a structure.
};

/// A time at which a structure's plan inspects anything.
struct Campaign {
  double time = 0;
  std::size_t locations = 0, inspections = 0;  // That are planned. Each of a location's `count` is an inspection.
  Estimate finds;                              // The expected count.
  std::optional<Estimate> cost;                // The expected present value, with the inspections and repairs.
};

/// A location's part in a structure's plan.
struct LocationRisk {
  std::string name;
  std::size_t count = 1;
  std::vector<double> times;
  std::vector<std::string> methods;  // One for each time.
  std::vector<PlannedResponse> responses;
  Estimate pof;  // Of one of its parts, or of its zone, were the structure to stand throughout.
  /// Of the structure's failures, those that a failure here brings about. They sum to 1, or are all 0.
  double share = 0;
};

/// What a plan's inspections lead to, as expected counts.
struct PlanWork {
  struct Item {
    Estimate count;
    std::optional<Estimate> cost;  // The expected present value.
  };

  Estimate inspections;  // Those that are made, follow-ups included.
  Estimate left_alone;   // The finds that measure less than the first response.
  Item follow_ups, false_calls;
  std::vector<Item> responses;  // For each of `Plan::all_responses`. The cost is that of its repairs or follow-ups.
};

/// A plan with its main figures. One that the study gives no inputs for is left out.
struct PlanRisk {
  Plan plan;
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Estimate> cost;  // The expected present value.
  std::optional<CostParts> cost_parts;
  std::optional<Estimate> max_sfpof;  // The largest single-flight probability of failure.
  double max_sfpof_time = 0;
  std::vector<Estimate> finds;   // The chance of a find at each inspection; under `restart`, in the original part.
  std::optional<PlanWork> work;  // None where every inspection is made as planned, and every find gets one repair.
  std::optional<Estimate> max_annual_pof;  // The largest probability of failure in a year, given survival to its start.
  std::size_t max_annual_pof_year = 0;     // Counted from 1, for a new part's first.

  // For a structure, `plan` has the campaigns' times, each with its methods in words, and `finds` has expected counts.
  std::vector<Campaign> campaigns;
  std::vector<LocationRisk> locations;  // Empty for a single part.
  std::optional<Estimate> expected_inspections;
  std::optional<Estimate> expected_failures;  // In a fleet.
  std::optional<Estimate> work_cost;          // The cost of all but failures, which `structure.budget` limits.
};

/// What the figures rest on, beyond the study's model.
struct Assumptions {
  double now = 0;  // The part has survived until then.
  bool uses_evidence = false, uses_surrogate = false, safe_stays_safe = false;
  double repaired_at = 0;  // When the part in service was last repaired; 0 if it never was.
};

/// The random inputs that a repair draws anew, and those that it keeps. The ideal repair has neither.
struct RepairInputs {
  bool is_ideal = false;
  std::vector<std::string> redrawn, kept;
};

[[nodiscard]] RepairInputs inputs_after(const maintenance::Repair& repair);

}  // namespace rbmo
