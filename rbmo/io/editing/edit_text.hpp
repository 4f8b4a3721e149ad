#pragma once

#include <optional>
#include <string>

#include "rbmo/io/editing/toml_spans.hpp"

namespace rbmo::io {

/// TOML text with one key set, or removed if there is no value. All else stays as it was written, comments and order
/// included. `value` is TOML, such as `{ mean = 2 }`; the index after a list's last item adds one. Throws `InputError`
/// if either text is not valid, or if the result would hold anything but this change.
[[nodiscard]] std::string with_key(const std::string& text, const KeyPath& path,
                                   const std::optional<std::string>& value);

}  // namespace rbmo::io
