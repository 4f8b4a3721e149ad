#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo {

// muparser's own comparisons turn a NaN into false and read 2 < x < 3 as (2 < x) < 3. So comparisons, `and`, `or`
// and `not` are rewritten as calls of functions before it sees them.

/// Starts the names of those functions. No user's name can hold it.
constexpr char condition_prefix = '$';

/// Each takes its arguments and their count.
[[nodiscard]] const std::map<std::string, double (*)(const double*, int)>& condition_functions();

/// Whether the word is `and`, `or` or `not`, and no value has that name.
[[nodiscard]] bool is_logical_operator(std::string_view word, const std::vector<std::string>& names);

/// Throws `KeyError`, with an empty key, for a condition with a part missing or with no meaning in mathematics.
[[nodiscard]] std::string with_conditions_as_calls(std::string_view text, const std::vector<std::string>& names);

}  // namespace rbmo
