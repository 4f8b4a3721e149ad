#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rbmo/io/sheet.hpp"
#include "rbmo/io/worksheet.hpp"
#include "rbmo/io/zip_archive.hpp"

namespace rbmo::io {

/// An xlsx file (ECMA-376). Its sheets are unpacked only when asked for. Every fault throws an `InputError`.
class Workbook {
 public:
  struct Entry {
    std::string name, path;
    bool is_hidden = false;
  };

  /// The bytes must outlive the workbook. `file` stands for them in messages.
  Workbook(std::string_view bytes, const std::string& file);

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] Sheet read(const Entry& entry);

 private:
  void read_index();

  std::string file_;
  ZipArchive archive_;
  std::vector<Entry> entries_;
  WorkbookContext context_;
};

}  // namespace rbmo::io
