#pragma once

#include <functional>

#include "rbmo/planning/options.hpp"
#include "rbmo/policy/result_classes.hpp"
#include "rbmo/risk/plan_populations.hpp"
#include "rbmo/structure/part_in_service.hpp"
#include "rbmo/structure/structure_sampler.hpp"

namespace rbmo::policy {

/// The work of a search grows with the square of the grid's times, since a repair may come at any of them.
inline constexpr std::size_t most_policy_steps = 200;
/// Each part is decided on by itself in each simulated life.
inline constexpr std::size_t most_policy_parts = 2000;

/// Parts with the same inputs, maintenance and record, and how to sample them.
struct PartKind {
  const samples::PlanningProblem* problem;  // For its methods, repairs and cost of failure.
  /// Turns the standard normals of the parameters and the part's own into the part that is in service now.
  std::function<structure::PartInService(std::span<const double>, std::span<const double>)> in_service;
  samples::Population linked;  // It makes the repaired parts.
  /// On the part's own normals, and on those that each repair draws. They cover the whole space.
  risk::ByPopulation<sampling::Proposal> proposals;
  /// Those that all parts share, and that are drawn first. A single part has none: its parameters are among its own.
  std::size_t common_parameters = 0;
  std::size_t samples = 0;  // That stand for one part in a simulated life.

  std::vector<std::size_t> methods;    // Those of the problem's that a policy may use.
  std::vector<ResultClasses> results;  // For each of those.
  std::vector<std::pair<double, double>> windows;
  std::optional<double> inspected_at;  // When it last was, counted from now.
  bool has_known_crack = false;        // Whether it has been found or has failed since it was last repaired.
  bool is_retired = false;             // A member of a fleet that has failed.

  [[nodiscard]] const inspection::Method& method(std::size_t which) const { return problem->methods[methods[which]]; }
  /// Whether the repair keeps more than the common parameters.
  [[nodiscard]] bool keeps_variables(std::size_t repair) const;
};

/// A single part or a structure, on the grid on which a policy decides. Each time of the grid has two decision epochs:
/// one for inspections, and then one for repairs, after which time passes. It refers to what it was made of.
struct PolicyProblem {
  const samples::PlanningProblem* whole;  // For the service and `now`.
  std::vector<PartKind> kinds;
  std::vector<std::size_t> parts;  // For each part, its kind.
  structure::Redundancy redundancy;
  double campaign_cost = 0;
  std::optional<std::size_t> capacity;

  /// Null unless there are common parameters.
  const structure::StructureProblem* structure = nullptr;
  std::optional<sampling::StratifiedMixture> common;
  std::vector<structure::CommonDraw> scenarios;  // For the search, by rising risk.

  double step = 0;
  std::vector<double> times;  // From now to the end of service, both included.
  std::size_t least_gap = 1;  // In steps.
  bool acts_now = false;      // Nothing is done to a new part at time 0.

  [[nodiscard]] std::size_t steps() const { return times.size() - 1; }
  [[nodiscard]] std::size_t epochs() const { return 2 * steps(); }
  [[nodiscard]] static std::size_t inspection_epoch(std::size_t step) { return 2 * step; }
  [[nodiscard]] static std::size_t repair_epoch(std::size_t step) { return 2 * step + 1; }
  [[nodiscard]] static std::size_t step_of(std::size_t epoch) { return epoch / 2; }
  [[nodiscard]] double time_of(std::size_t epoch) const { return times[step_of(epoch)]; }
  /// Their standard normals.
  [[nodiscard]] std::vector<double> parameters_of(std::size_t scenario) const;
  [[nodiscard]] double failure_cost(const PartKind& kind) const;
};

/// `sets` are the samples of stage 1. The proposals are fitted to the failures of `schedule`, as of a policy like it.
/// The problem's posterior is refined there too.
[[nodiscard]] PolicyProblem part_policy_problem(samples::PlanningProblem& problem, const planning::PlanOptions& plan,
                                                const risk::ByPopulation<samples::SampleSet>& sets,
                                                maintenance::Schedule schedule, const Accuracy& accuracy,
                                                RandomStream random, Context& context);

/// The same for a structure, which must have no zones. Its parts are those of its groups, in turn.
[[nodiscard]] PolicyProblem structure_policy_problem(structure::SampledStructure& structure,
                                                     const planning::PlanOptions& plan,
                                                     structure::StructurePlan schedules, const Accuracy& accuracy,
                                                     RandomStream random, Context& context);

}  // namespace rbmo::policy
