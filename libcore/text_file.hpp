#pragma once

#include <filesystem>
#include <string>

namespace rbmo {

/// The text of a file that a user wrote.
[[nodiscard]] std::string read_text(const std::filesystem::path& path);

}  // namespace rbmo
