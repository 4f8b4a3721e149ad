#pragma once

// Turns a study's structure into the locations of a problem, and refuses what cannot be followed in one.

#include <optional>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/analysis/study.hpp"
#include "rbmo/structure/structure_problem.hpp"

namespace rbmo::analysis {

/// The options that every analysis of a structure has.
struct StructureRequest {
  std::vector<std::string> methods;  // Of a given plan; or those that a search may choose from.
  std::optional<std::string> repair;
  bool safe_stays_safe = false;
  bool searches = false;
  bool learns = true;  // Whether findings at other parts update the parameters, which takes model runs.
};

/// Throws `InputError`. `problem` continues a sentence whose subject is the location.
[[noreturn]] void reject_location(const Location& location, const std::string& problem);

/// Throws `InputError` for a structure that is out of bounds, or a key that cannot go with one.
void check_structure(const Study& study);

/// The working copy of a location's study, on the structure's service with the location's age.
[[nodiscard]] Study location_study(const Study& whole, const Location& location, const StructureRequest& request,
                                   const Context& context);

/// `part` is its `location_study`. The result has no `kind` yet.
[[nodiscard]] structure::Location structure_location(const Study& whole, const Location& location, const Study& part,
                                                     const StructureRequest& request);

/// Throws `InputError` if the location cannot be inspected by this method.
void check_location_method(const Location& location, const Study& part, const inspection::Method& method);

}  // namespace rbmo::analysis
