#pragma once

#include <string>
#include <string_view>

namespace rbmo::io {

/// The text in double quotes, with the escapes that TOML and JSON have in common.
[[nodiscard]] std::string in_quotes(std::string_view text);

}  // namespace rbmo::io
