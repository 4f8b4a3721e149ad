#pragma once

#include "rbmo/policy/decision_model.hpp"

namespace rbmo::policy {

/// Divides the rows into at most `most` clusters, by halving the cluster with the largest scatter along its widest
/// feature, again and again. Returns each row's cluster; they are numbered from 0 without gaps.
[[nodiscard]] std::vector<Index> bisecting_clusters(const Vectors& features, std::size_t most);

}  // namespace rbmo::policy
