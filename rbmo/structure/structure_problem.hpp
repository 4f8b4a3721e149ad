#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "libcore/formula.hpp"
#include "rbmo/inference/evidence.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::structure {

/// One row of a structure: a part, several alike on one schedule, or a zone with a Poisson number of flaws.
struct Location {
  std::string name;
  /// Of a new part there. Its service life includes the location's age, and it has no evidence and no `now`.
  samples::PlanningProblem part;
  Definitions definitions;
  std::size_t count = 1;
  std::optional<double> expected_flaws;
  double age = 0;  // At the structure's time 0.
  /// Of some of its parts, or of all. Times are the structure's, and each measured size has a sizing error.
  std::vector<inference::PartHistory> records;

  std::vector<std::size_t> planned_methods;        // Those that a search may choose.
  std::vector<std::pair<double, double>> windows;  // When a search may inspect it; none means always.

  std::size_t kind = 0;                   // Equal for locations whose `part` and `age` are the same.
  std::string model_key;                  // Equal for those with the same model and the same names of inputs.
  std::vector<std::string> fingerprints;  // Of what shapes the new part, and then the part after each repair.
};

/// When a structure fails.
struct Redundancy {
  std::size_t spares = 0;  // It stands while no more of its parts than this have failed.
  bool is_fleet = false;   // A failure ends only that member's service. The risk is that of the first.
};

/// All that decides the risk of a structure's plan. The parameters are common to all locations, which are independent
/// given those.
struct StructureProblem {
  /// Its service, `now` and `time_sd` are the structure's, and its evidence is of the parameters alone.
  samples::PlanningProblem whole;
  Definitions definitions;
  std::vector<inference::Observation> measurements;  // Of formulas of the parameters.
  std::vector<Location> locations;
  Redundancy redundancy;
  double campaign_cost = 0;

  [[nodiscard]] std::size_t parameter_dimension() const { return whole.inputs.parameter_dimension(); }
  [[nodiscard]] bool has_costs() const;
  /// Whether anything is known that the prior does not hold: evidence, an age, or survival until now.
  [[nodiscard]] bool is_conditioned() const;
};

/// A schedule for each location. Its times count from now.
using StructurePlan = std::vector<maintenance::Schedule>;

/// The times at which anything is scheduled, rising.
[[nodiscard]] std::vector<double> campaign_times(const StructurePlan& plan);

/// The parts of one location that have the same record.
struct PartGroup {
  std::size_t location = 0, count = 1;
  const inference::PartHistory* record = nullptr;  // Null for those that have none.
};

/// Those of all locations, in their order. They refer to the problem.
[[nodiscard]] std::vector<PartGroup> part_groups(const StructureProblem& problem);

/// The values of the parameters, with the weight that the evidence about them alone gives.
struct Parameters {
  std::vector<double> normals;  // As the locations' inputs take them.
  double log_weight = 0;
};

/// `u` starts with the parameters' standard normals, before any evidence moves them.
[[nodiscard]] Parameters parameters_at(const StructureProblem& problem, std::span<const double> u);

/// The logarithm of the likelihood of a measurement, where the true value is `value`, over its largest.
[[nodiscard]] double log_likelihood(const inference::Observation& measurement, double value);

}  // namespace rbmo::structure
