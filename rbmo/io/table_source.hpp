#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace rbmo::io {

/// Where a table is, and what the user has said about it.
struct TableSource {
  std::string key;    // Of the study, or the option, that names the table.
  std::string label;  // The file as the user wrote it.
  std::filesystem::path file;
  std::optional<std::string> sheet;            // Its name, or its number from 1.
  std::map<std::string, std::string> columns;  // For each role, a header or a number from 1.

  /// How the user would name a column or the sheet, for messages. "ROLE" stands for the role.
  std::string column_syntax = "--column ROLE=HEADER", sheet_syntax = "--sheet NAME";

  /// The study's units. A header with another unit gets a warning, since nothing is converted.
  std::string time_unit, size_unit;
};

}  // namespace rbmo::io
