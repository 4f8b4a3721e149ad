#pragma once

#include <optional>

#include "rbmo/planning/objective.hpp"

namespace rbmo::planning {

/// The best plan with a first inspection, a fixed interval and one method; none if the windows allow no such plan.
[[nodiscard]] std::optional<Candidate> best_even_plan(Objective& objective, std::size_t inspections);

/// Moves inspections, alone and in runs, and changes their methods, until no move helps.
[[nodiscard]] Candidate refine(Objective& objective, Candidate start);

/// Tries `count` random plans, and refines the best of them and each of `starts`.
[[nodiscard]] Candidate random_search(Objective& objective, std::size_t inspections, std::size_t count,
                                      std::vector<Candidate> starts, RandomStream random);

}  // namespace rbmo::planning
