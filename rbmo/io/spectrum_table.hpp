#pragma once

#include <optional>
#include <vector>

#include "rbmo/damage/crack/spectrum.hpp"
#include "rbmo/io/open_table.hpp"

namespace rbmo::io {

/// A record of loads, or blocks of cycles. A block is given by any two of its maximum, minimum, mean, range or
/// amplitude, and stress ratio. `ratio` is the stress ratio of blocks that have only one of these.
[[nodiscard]] TableKind spectrum_table(std::optional<double> ratio = {});

/// The rainflow cycles of one pass. Throws `InputError`.
[[nodiscard]] std::vector<damage::Cycle> read_spectrum(const Columns& columns, std::optional<double> ratio = {});

}  // namespace rbmo::io
