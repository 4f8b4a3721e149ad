#pragma once

#include <string>
#include <string_view>

#include "rbmo/io/sheet.hpp"

namespace rbmo::io {

/// Finds the separator of decoded text and splits the text with it. `file` stands for the text in messages.
[[nodiscard]] Sheet split_text(std::string_view text, const std::string& file);

}  // namespace rbmo::io
