#pragma once

// Stage 1 for a structure. It finds where each kind of part fails, and gives a design that covers that. The samples
// that follow are drawn for the structure's own risk, so those of stage 1 are not kept.

#include <map>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/risk/plan_populations.hpp"
#include "rbmo/structure/location_classes.hpp"

namespace rbmo::structure {

/// One run of stage 1.
struct DesignTask {
  std::size_t location;
  std::optional<std::size_t> repair;  // None for the new part.
  std::string fingerprint;            // Of all that shapes the design.
};

/// The runs that a structure needs. Parts with the same model, which fail in nearly the same way, share one.
struct DesignTasks {
  std::vector<DesignTask> tasks;
  /// For each class, the position of each population's task. The ideal repair has none.
  std::vector<risk::ByPopulation<std::optional<std::size_t>>> of_class;
};

[[nodiscard]] DesignTasks design_tasks(const StructureProblem& problem, const LocationClasses& classes);

/// For the part that the problem's first repair makes, or without repairs for the new one. The random numbers follow
/// from the fingerprint, so any process may make the design at any time.
[[nodiscard]] sampling::Proposal make_design(const samples::PlanningProblem& part, const std::string& fingerprint);

/// For each class and population, a design on the axes of all its inputs.
using ClassDesigns = std::vector<risk::ByPopulation<sampling::Proposal>>;

/// `designs` has that of each task, by its fingerprint.
[[nodiscard]] ClassDesigns class_designs(const StructureProblem& problem, const LocationClasses& classes,
                                         const DesignTasks& tasks,
                                         const std::map<std::string, sampling::Proposal>& designs);

}  // namespace rbmo::structure
