#pragma once

#include "libcore/monitor.hpp"
#include "rbmo/planning/judge.hpp"

namespace rbmo::planning {

/// The best of all plans with this many inspections, or `best` if none beats it. It is branch and bound: plans grow
/// by one inspection at a time, and a start is dropped once what it has accrued is worse than the best plan so far.
[[nodiscard]] Tried exact_search(Judge& judge, std::size_t inspections, Tried best, Monitor& monitor);

}  // namespace rbmo::planning
