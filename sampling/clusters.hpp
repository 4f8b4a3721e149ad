#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// The index of the centre that is nearest to `point`.
[[nodiscard]] std::size_t nearest(std::span<const Point> centres, std::span<const double> point);

/// Splits the states of Markov chains until no cluster is clearly wider in any direction than a standard normal. The
/// points beyond one plane are never wider, so a wider cluster holds several branches. The largest comes first.
[[nodiscard]] std::vector<EvaluatedPoints> split_into_clusters(const EvaluatedPoints& states, std::size_t max_clusters);

}  // namespace rbmo::sampling
