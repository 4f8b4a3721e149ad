#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace rbmo {

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
/// Throws `InputError`, with `name`, for bytes that are not text.
[[nodiscard]] std::string decode_text(std::string_view bytes, const std::string& name);

/// The decoded text of a file that a user wrote.
[[nodiscard]] std::string read_text(const std::filesystem::path& path);

}  // namespace rbmo
