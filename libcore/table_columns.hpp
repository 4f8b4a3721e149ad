#pragma once

#include <string>
#include <vector>

#include "libcore/table.hpp"

namespace rbmo {

/// The words by which a header may name a quantity. The first is the one that messages use.
using ColumnWords = std::vector<std::string>;

inline const ColumnWords time_words = {"time",   "t",      "age",     "n",     "cycle",
                                       "cycles", "flight", "flights", "hours", "years"};
inline const ColumnWords size_words = {"size", "a", "c", "crack", "length", "depth"};

/// The column of each quantity. Headers decide where they name the quantities ("crack_in" names a size), and the
/// order decides among the columns that are left. Throws `InputError` if these are too few, or too many to be sure.
[[nodiscard]] std::vector<std::size_t> find_columns(const Table& table, const std::vector<ColumnWords>& quantities);

}  // namespace rbmo
