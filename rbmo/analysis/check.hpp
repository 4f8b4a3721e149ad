#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/result.hpp"

namespace rbmo {

struct CheckOptions {};

/// What was understood of a study.
struct CheckResult : Result {
  struct InputSummary {
    double mean = 0, sd = 0, q01 = 0, median = 0, q99 = 0;
    bool depends_on_parameters = false;  // Its figures are then those at their medians.
  };
  /// The figures are for the inputs' medians. A model that runs a program has none.
  struct ModelSummary {
    std::string kind;
    bool runs_program = false;
    std::optional<double> median_g, initial_size, median_life;
  };
  struct MethodSummary {
    double a50 = 0, a90 = 0, cost = 0;
  };
  struct PlanSummary {
    std::vector<std::string> methods;
    std::string repair, objective;
    std::size_t grid_times = 0, least_inspections = 0, most_inspections = 0;
    double now = 0;  // The time from which it plans.
  };
  struct EvidenceSummary {
    std::size_t observations = 0;
    std::optional<double> last_seen;
    std::size_t findings = 0;
    double found = 0, missed = 0, clear = 0, failed = 0;  // Counts of parts in the findings.
    std::size_t constraints = 0;
    std::optional<std::size_t> test_curves;
    double inspections = 0, repairs = 0;  // Of all the parts in the findings.
    std::optional<double> repaired_at;    // When the observed part was last repaired.
  };

  struct LocationSummary {
    std::size_t count = 1;
    std::optional<double> expected_flaws;
    double age = 0;
    ModelSummary model;
    std::vector<std::string> methods;  // That a search may choose.
    double recorded_parts = 0;         // Those that have a record.
  };

  std::vector<Named<InputSummary>> parameters, variables;
  std::optional<ModelSummary> model;
  std::vector<Named<MethodSummary>> methods;
  std::optional<double> service_life;
  std::vector<Named<RepairInputs>> repairs;  // Empty unless the study has a service and a method.
  std::optional<PlanSummary> plan;           // None without those, or if the part was observed at the end of service.
  EvidenceSummary evidence;
  std::vector<Named<LocationSummary>> locations;  // Of a structure.
};

/// Throws `InputError` for a fault in any section. It runs the model once for each kind of part, unless that would
/// start a program.
[[nodiscard]] CheckResult check(const Study& study, const CheckOptions& options, Context& context);

}  // namespace rbmo
