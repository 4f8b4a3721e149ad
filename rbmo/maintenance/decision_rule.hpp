#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace rbmo::maintenance {

/// One step of a decision rule: an inspection, whose result says which step comes next, or a repair.
struct RuleStep {
  using Next = std::optional<std::size_t>;  // The position of a later step. With none, nothing more is done.

  /// What follows a find that measures `from` or more, and less than the next `from`.
  struct Find {
    double from = 0;
    Next next;

    bool operator==(const Find&) const = default;
  };

  double time = 0;
  bool inspects = true;
  std::size_t which = 0;    // The position of its method, or else of its repair, in the problem's.
  Next next;                // After a clear result, or after the repair.
  std::vector<Find> finds;  // By rising size, from 0. A repair has none.
  Next if_left_out;         // If the inspection is not made.
};

/// It starts with its first step, and may have none. Times count from now.
using DecisionRule = std::vector<RuleStep>;

}  // namespace rbmo::maintenance
