#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace rbmo {

/// The file's bytes. Throws `FileError` if it cannot be read or is larger than `limit`.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& path, std::size_t limit = std::size_t{256} << 20);

/// Replaces the file in one step: after a kill or a full disk it holds the old bytes or the new ones, never a part.
/// Makes the folder if it is missing. Throws `FileError`.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

/// Replaces several files of a folder, by name. If the disk has no room for all, none is touched; and of two runs
/// that write at once, one's files replace all of the other's. Throws `FileError`.
void write_together(const std::filesystem::path& folder, const std::map<std::string, std::string>& files);

/// Throws `FileError` if the folder could not be made or written, so that long work need not start. It makes nothing.
void check_writable(const std::filesystem::path& folder);

}  // namespace rbmo
