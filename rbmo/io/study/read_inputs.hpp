#pragma once

#include <vector>

#include "libcore/joint.hpp"
#include "rbmo/inspection/pod.hpp"
#include "rbmo/maintenance/service.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// A plain number, or a table with a `distribution` whose keys may be formulas of `names`, checked at `medians`.
[[nodiscard]] DistributionSpec read_distribution(const Node& node, const std::vector<std::string>& names,
                                                 std::span<const double> medians);

/// `[parameters]`, `[variables]` and `[[correlations]]`.
[[nodiscard]] Joint read_inputs(const Node& root);

/// `[methods]`.
[[nodiscard]] std::vector<inspection::Method> read_methods(const Node& root, const Joint& inputs);

/// `[repairs]`, after "ideal" and "as-new".
[[nodiscard]] std::vector<maintenance::Repair> read_repairs(const Node& root, const Joint& inputs);

}  // namespace rbmo::study
