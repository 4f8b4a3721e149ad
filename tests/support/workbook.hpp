#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace rbmo::test {

using WorkbookParts = std::map<std::string, std::string>;

/// The styles of `workbook_parts`, for a cell's attribute s.
constexpr int date_style = 1, duration_style = 2, millimetre_style = 3;

/// A worksheet. A cell is a number, a word, or XML that starts with "<c". `tail` follows the rows.
std::string sheet_xml(const std::vector<std::vector<std::string>>& rows, const std::string& tail = "");

/// The files of a workbook with these sheets, each a name and its XML. `tail` follows the list of sheets.
WorkbookParts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets,
                             const std::string& tail = "");

/// A zip archive without compression, written here so that the reader is not tested against its own library.
std::string zipped(const WorkbookParts& parts, bool as_zip64 = false);

}  // namespace rbmo::test
