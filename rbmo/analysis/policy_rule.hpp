#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/table_summary.hpp"

namespace rbmo {

/// One step of a rule: an inspection, whose result says which step comes next, or a repair.
struct PolicyStep {
  /// The number of another step, counted from 1. With none, nothing more is done.
  using Next = std::optional<std::size_t>;

  /// What follows a find that measures `from` or more, and less than the next `from`.
  struct Find {
    double from = 0;
    Next next;

    bool operator==(const Find&) const = default;
  };

  double time = 0;             // From the start of service.
  std::string method, repair;  // It has one or the other.
  Next next;                   // After a clear result, or after the repair.
  std::vector<Find> if_found;  // By rising size, from 0. There are several only if the method has `sizing`.
  Next if_left_out;            // If the inspection is not made; see the method's `performed`.
  std::string origin;          // Where the user wrote it, such as "rule.csv:3"; may be empty.
};

/// Says what to do with one part, whatever is found. It starts with its first step, and may have none.
struct PolicyRule {
  std::vector<PolicyStep> steps;
  std::optional<TableSummary> table;  // What was read, if it is from a file.
};

}  // namespace rbmo
