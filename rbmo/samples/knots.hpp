#pragma once

#include <functional>

#include "libcore/points.hpp"

namespace rbmo::samples {

/// Whether the value at the middle of a stretch is too far from what its ends suggest.
using TooFar = std::function<bool(double left, double middle, double right)>;

/// Points of f from 0 to `end`: `pieces` equal stretches, each halved until its middle is near enough.
/// The middles are kept, so the error of interpolation is about a quarter of the tolerance.
[[nodiscard]] Points find_knots(const std::function<double(double)>& f, double end, int pieces, const TooFar& too_far);

}  // namespace rbmo::samples
