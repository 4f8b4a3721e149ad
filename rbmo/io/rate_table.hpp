#pragma once

#include <vector>

#include "rbmo/damage/crack/rate_table.hpp"
#include "rbmo/io/open_table.hpp"

namespace rbmo::io {

/// Growth rates against the range of K. It is two columns, perhaps with a third of stress ratios; or a grid with one
/// of the two in its first column, and the other in a column for each stress ratio.
[[nodiscard]] TableKind growth_rate_table();

/// A grid's header or first row gives its stress ratios, unless `ratios` does. Throws `InputError`.
[[nodiscard]] damage::RateTable read_growth_rates(const Columns& columns, const std::vector<double>& ratios);

}  // namespace rbmo::io
