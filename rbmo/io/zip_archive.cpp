#include "rbmo/io/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>

#include "libcore/error.hpp"
#include "rbmo/io/sheet.hpp"

namespace rbmo::io {
namespace {

/// For all the files together, since a small archive can name one large sheet many times.
constexpr std::size_t most_unpacked_bytes = 4 * most_table_bytes;

[[noreturn]] void refuse_as_damaged() { throw InputError("it is damaged or cut short"); }

zip_t* open_archive(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) refuse_as_damaged();
  zip_t* archive = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive != nullptr) return archive;
  zip_source_free(source);
  refuse_as_damaged();
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes) : archive_(open_archive(bytes), zip_discard) {}

std::optional<std::string> ZipArchive::read(const std::string& name) {
  std::string with_backslashes = name;  // Some Windows programs write these, against the standard.
  std::ranges::replace(with_backslashes, '/', '\\');
  zip_int64_t index = zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE);
  if (index < 0) index = zip_name_locate(archive_.get(), with_backslashes.c_str(), ZIP_FL_NOCASE);
  if (index < 0) return {};
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), static_cast<zip_uint64_t>(index), 0), zip_fclose);
  if (!file) refuse_as_damaged();

  // The size that the archive states may be false, so the bytes are counted as they come.
  std::string text;
  std::array<char, 65536> buffer{};
  while (const zip_int64_t count = zip_fread(file.get(), buffer.data(), buffer.size())) {
    if (count < 0) refuse_as_damaged();
    text.append(buffer.data(), static_cast<std::size_t>(count));
    unpacked_bytes_ += static_cast<std::size_t>(count);
    if (text.size() > most_table_bytes || unpacked_bytes_ > most_unpacked_bytes) {
      throw InputError(fmt::format("it unpacks to more than the limit of {} MB for a sheet, or {} MB in all",
                                   most_table_bytes >> 20, most_unpacked_bytes >> 20));
    }
  }
  return text;
}

}  // namespace rbmo::io
