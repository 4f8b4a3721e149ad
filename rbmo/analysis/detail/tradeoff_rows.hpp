#pragma once

#include <vector>

#include "rbmo/analysis/detail/planning_case.hpp"

namespace rbmo::analysis {

/// One row of a trade-off: a repair, a method and a count of inspections.
struct RowCase {
  samples::PlanningProblem problem;
  planning::PlanOptions plan;
};

/// The best plan of each row. Rows without an inspection all get the first one's. Unless a surrogate or a solver ties
/// them together, the rows are solved in parallel, and those that differ only in their repair share samples.
[[nodiscard]] std::vector<planning::Assessment> solve_rows(const Study& study, const std::vector<RowCase>& rows,
                                                           bool verify, PlanningCase& planned, Context& context);

}  // namespace rbmo::analysis
