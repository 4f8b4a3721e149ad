#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace rbmo {

/// The file's bytes. Throws `FileError` if it cannot be read or is larger than `limit`.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& path, std::size_t limit = std::size_t{256} << 20);

/// Replaces the file in one step: after a kill or a full disk it holds the old bytes or the new ones, never a part.
/// Makes the folder if it is missing. Throws `FileError`.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

}  // namespace rbmo
