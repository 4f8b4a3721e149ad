#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace rbmo {

/// An open file's descriptor, which is closed with the object. It is negative if the file could not be opened.
class Descriptor {
 public:
  explicit Descriptor(int number) : number_(number) {}
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  operator int() const { return number_; }

 private:
  int number_;
};

/// Makes the folder and those above it, where they are missing. Throws `FileError`.
void make_folder(const std::filesystem::path& folder);

/// Opens the file of this name in the folder, for locks to be taken on it, and makes both if they are missing.
/// Throws `FileError`.
[[nodiscard]] Descriptor open_lock(const std::filesystem::path& folder, const std::string& name);

/// The file's bytes. Throws `FileError` if it cannot be read or is larger than `limit`.
[[nodiscard]] std::string read_bytes(const std::filesystem::path& path, std::size_t limit = std::size_t{256} << 20);

/// Replaces the file in one step: after a kill or a full disk it holds the old bytes or the new ones, never a part.
/// Makes the folder if it is missing. Throws `FileError`.
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

/// Replaces several files of a folder, by name. If the disk has no room for all, none is touched; and of two runs
/// that write at once, one's files replace all of the other's. Throws `FileError`.
void write_together(const std::filesystem::path& folder, const std::map<std::string, std::string>& files);

/// Replaces `target` in one step by a hard link to `source`, or else by a copy. Returns whether that could be done.
/// It suits files that are only ever replaced whole.
[[nodiscard]] bool share_file(const std::filesystem::path& source, const std::filesystem::path& target);

/// Throws `FileError` if the folder could not be made or written, so that long work need not start. It makes nothing.
void check_writable(const std::filesystem::path& folder);

}  // namespace rbmo
