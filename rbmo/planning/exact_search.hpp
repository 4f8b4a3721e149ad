#pragma once

#include "libcore/context.hpp"
#include "rbmo/planning/objective.hpp"

namespace rbmo::planning {

/// The best of all plans with this many inspections, or `best` if none beats it. It is branch and bound: plans grow
/// by one inspection at a time, and a prefix is dropped once what it has accrued is worse than the best plan so far.
[[nodiscard]] Candidate exact_search(Objective& objective, std::size_t inspections, Candidate best, Context& context);

}  // namespace rbmo::planning
