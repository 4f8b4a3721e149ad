#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rbmo/io/sheet.hpp"
#include "rbmo/io/xml.hpp"

namespace rbmo::io {

/// What the sheets of a workbook share.
struct WorkbookContext {
  std::vector<Cell> shared_strings;
  std::vector<Cell::Kind> styles;  // What each style makes of a number: a number, a date or a duration.
  bool dates_from_1904 = false;
  bool awaits_calculation = false;  // Its writer asks the spreadsheet program to work out the formulas on opening.
};

/// Collects a string that comes in runs of different fonts, without the phonetic hints among them.
class RichText {
 public:
  void start(const XmlTag& tag);
  void end(std::string_view name, std::string_view text);
  /// The string so far, with escapes such as _x000D_ resolved. The next one starts empty.
  [[nodiscard]] std::string take();

 private:
  std::string text_;
  bool is_phonetic_ = false;
};

[[nodiscard]] inline bool is_true(std::string_view attribute) { return attribute == "1" || attribute == "true"; }

/// Adds the rows of a worksheet's XML to the sheet. Throws `InputError`.
void read_worksheet(std::string_view document, const WorkbookContext& context, Sheet& sheet);

}  // namespace rbmo::io
