#pragma once

#include <optional>

#include "rbmo/planning/judge.hpp"

namespace rbmo::planning {

/// The best plan with a first inspection, a fixed interval and one method; none if the windows allow no such plan.
[[nodiscard]] std::optional<Tried> best_even_plan(Judge& judge, std::size_t inspections);

/// Moves inspections, alone and in runs, and changes their methods, until no move helps.
[[nodiscard]] Tried refine(Judge& judge, Tried start);

/// Tries `count` random plans, and refines the best of them and each of `starts`.
[[nodiscard]] Tried random_search(Judge& judge, std::size_t inspections, std::size_t count, std::vector<Tried> starts,
                                  RandomStream random);

}  // namespace rbmo::planning
