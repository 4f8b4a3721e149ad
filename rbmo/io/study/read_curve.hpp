#pragma once

#include "libcore/points.hpp"
#include "rbmo/damage/size_curve.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

[[nodiscard]] damage::Interpolation read_interpolation(const Node& node);

/// Rows of a size and a factor that is 0 or more. Sizes may repeat, but not fall.
[[nodiscard]] Points read_size_factors(const Node& node, const io::Role& factor);

/// A `[model]` of the kind "curve".
[[nodiscard]] std::shared_ptr<damage::DamageModel> read_curve_model(const Node& node, const Study& study);

}  // namespace rbmo::study
