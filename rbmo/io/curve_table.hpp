#pragma once

#include "libcore/points.hpp"
#include "rbmo/damage/size_curve.hpp"
#include "rbmo/io/open_table.hpp"

namespace rbmo::io {

/// Time and size.
[[nodiscard]] TableKind growth_curve_table();

/// Throws `InputError`, with the row, for a time or a size that falls and for a size below 0.
[[nodiscard]] damage::SizeCurve read_growth_curve(const Columns& columns, damage::Interpolation interpolation);

inline const Role stress_intensity_role = {"K", {Quantity::stress_intensity, Quantity::stress_intensity_range}};
inline const Role geometry_factor_role = {"beta", {Quantity::geometry_factor}, {"y", "f", "factor"}};

/// Rows of a size and a factor that is 0 or more. Sizes may repeat, but not fall. Throws `InputError`.
[[nodiscard]] Points read_size_factors(const Columns& columns, const std::string& factor);

/// Of a distribution, or of a POD curve.
inline const Role value_role = {.name = "value", .symbols = {"x", "size"}, .takes_any_quantity = true};
inline const Role detected_size_role = {"size", {Quantity::size}, {"x", "value"}};
inline const Role probability_role = {
    "probability", {Quantity::probability}, {"y", "p", "f", "pod", "cdf"}, true, true};

}  // namespace rbmo::io
