#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo::io {

/// The keys from the top of a study down to a value. An item of a list is named by its index.
using KeyPath = std::vector<std::string>;

/// Where a header, a key with its value, or an item of a list stands in valid TOML text.
struct TomlSpan {
  KeyPath path;
  std::size_t begin = 0, value = 0, end = 0;  // Offsets. A header has no value.
  bool is_header = false;
  std::size_t section_depth = 0;  // How many keys of its path come from its header.
};

/// The headers and the keys below them, in the text's order.
[[nodiscard]] std::vector<TomlSpan> statements_in(std::string_view text);

/// The entries of an inline table, or the items of a list. None for any other value.
[[nodiscard]] std::vector<TomlSpan> spans_within(std::string_view text, const TomlSpan& outer);

/// The first offset from `at` on that is not in a blank, a line break or a comment.
[[nodiscard]] std::size_t next_token(std::string_view text, std::size_t at);

}  // namespace rbmo::io
