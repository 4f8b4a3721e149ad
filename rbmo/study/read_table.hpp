#pragma once

#include "libcore/distribution_families.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// Two columns of numbers, from rows in the study: [[x, y], ...].
[[nodiscard]] Points read_points(const Node& node);

}  // namespace rbmo::study
