#pragma once

#include <span>
#include <vector>

#include "rbmo/structure/location_designs.hpp"

namespace rbmo::structure {

/// How much a draw of what is common to the locations matters, beyond its prior density. It is known at some draws, and
/// taken from the nearest elsewhere. With none it is 1.
struct CommonImportance {
  struct Node {
    sampling::Point at;
    double of_work, of_failure;  // What a part's repair, and its failure, count for there.
  };
  std::vector<Node> nodes;

  [[nodiscard]] Node near(std::span<const double> common) const;
};

/// Where to sample the parts of each class, for one plan.
struct ClassProposals {
  /// For each class. They are on the axes that a `PartSource` takes, for the part in service and for each repair.
  std::vector<risk::ByPopulation<sampling::Proposal>> parts;
  std::vector<double> shares_after_repair;  // For each class, the share of its failures that are of repaired parts.
  sampling::Proposal common;                // Where the parts' failures lie on the common axes. It has no strata.
};

/// Fits them to the plan's failures and finds, and to the records.
[[nodiscard]] ClassProposals fit_class_proposals(const StructureProblem& problem, const LocationClasses& classes,
                                                 const ClassDesigns& designs, const StructurePlan& plan,
                                                 const CommonImportance& importance, RandomStream random);

/// Each proposal of `parts`, with this share given to the other's.
void mix_in(ClassProposals& proposals, const ClassProposals& other, double share);

}  // namespace rbmo::structure
