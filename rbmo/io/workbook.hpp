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

/// Whether the bytes begin as those of an xlsx file do.
[[nodiscard]] inline bool is_workbook(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }

/// The sheet with this name, in any letter case, or with this number. `file` stands for the workbook in messages.
[[nodiscard]] const Workbook::Entry& named_sheet(const Workbook& workbook, const std::string& file,
                                                 const std::string& name);

}  // namespace rbmo::io
