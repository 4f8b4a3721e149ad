#pragma once

#include "libcore/table.hpp"

namespace rbmo::study {

/// A cell that says whether a crack was found: 1 or 0, hit or miss, yes or no, true or false. Throws `InputError`.
[[nodiscard]] bool read_yes_no(const Table& table, std::size_t row, std::size_t column);

}  // namespace rbmo::study
