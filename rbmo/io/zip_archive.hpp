#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

struct zip;

namespace rbmo::io {

/// A zip archive in memory, read with libzip. Each fault throws an `InputError` that says what is wrong with "it".
class ZipArchive {
 public:
  /// The bytes must outlive the archive.
  explicit ZipArchive(std::string_view bytes);

  /// The file of this name, in any letter case, unpacked.
  [[nodiscard]] std::optional<std::string> read(const std::string& name);

 private:
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_bytes_ = 0;
};

}  // namespace rbmo::io
