#pragma once

#include <vector>

#include "rbmo/calibration/test_curve.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// The curves that `[calibration]` names. Their table has a row for each point, or a column for each specimen.
[[nodiscard]] std::vector<calibration::TestCurve> read_test_curves(const Node& node);

}  // namespace rbmo::io
