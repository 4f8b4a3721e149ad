#pragma once

#include <vector>

#include "rbmo/samples/population.hpp"
#include "rbmo/structure/structure_problem.hpp"

namespace rbmo::structure {

/// The most likely way for a part to fail within its service, from a few steps of the first-order reliability method.
/// It only tells which parts are alike.
[[nodiscard]] sampling::Point rough_design_point(const samples::Population& population);

/// The structure's parts, in classes that are nearly alike. A class shares its proposals, and the tables of the search.
/// No reported figure takes one part for another: each is sampled with its own inputs.
struct LocationClasses {
  std::vector<PartGroup> groups;
  std::vector<std::size_t> class_of;              // For each group.
  std::vector<std::vector<std::size_t>> members;  // For each class, its groups.
};

/// A small structure has a class for each kind of part. The classes refer to the problem.
[[nodiscard]] LocationClasses classify_locations(const StructureProblem& problem);

/// Gives each point the first leader of its key that lies within `reach`, or else makes it a leader. Returns the number
/// of each point's leader, counted in the order in which they came; nothing, once there are more than `most`.
[[nodiscard]] std::vector<std::size_t> leader_clusters(const std::vector<std::string>& keys,
                                                       const std::vector<sampling::Point>& points, double reach,
                                                       std::size_t most);

}  // namespace rbmo::structure
