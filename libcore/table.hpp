#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "libcore/table_cells.hpp"

namespace rbmo {

/// The data of a table that a user saved, without its titles, comments and empty rows. Rows and columns count from 0.
/// Every reading that fails throws an `InputError` with the file and the line.
class Table {
 public:
  /// Finds the header and the data among the rows. Throws if there are no data.
  Table(Cells cells, std::string name);
  /// For tables that may hold words: this row is the header, and every later one but a comment is data.
  Table(Cells cells, std::string name, std::size_t header_row);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  /// One for each column, or none at all.
  [[nodiscard]] const std::vector<std::string>& headers() const { return headers_; }

  /// The column with this header, in any letter case, with or without a unit in brackets after it.
  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view header) const;
  /// The column with this header, or else with this number, counted from 1. Throws, and suggests the near header.
  [[nodiscard]] std::size_t column(std::string_view header_or_number) const;
  /// Whether most of what the column holds is numbers.
  [[nodiscard]] bool is_numeric(std::size_t column) const;

  /// Without the blanks around it; empty where the row has no such cell.
  [[nodiscard]] const std::string& text(std::size_t row, std::size_t column) const;
  /// Empty, or a mark such as NA.
  [[nodiscard]] bool is_missing(std::size_t row, std::size_t column) const;
  /// A finite number.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  /// Whether a crack was found: 1 or 0, hit or miss, yes or no, true or false.
  [[nodiscard]] bool yes_or_no(std::size_t row, std::size_t column) const;
  /// The header of a column as a number, as in a table of rates against stress ratios.
  [[nodiscard]] double header_number(std::size_t column) const;

  /// The row's line in the file, counted from 1.
  [[nodiscard]] std::size_t line(std::size_t row) const { return rows_.at(row).line; }
  /// Throws "name:line: problem".
  [[noreturn]] void fail(std::size_t row, const std::string& problem) const;

 private:
  void check_widths(std::size_t usual, char separator);
  void find_decimal_mark(char separator);
  [[nodiscard]] std::string describe(std::size_t column) const;

  std::string name_, place_;
  std::vector<std::string> headers_;
  std::vector<std::vector<std::string>> other_headers_;  // Rows above the data that could be the header too.
  std::vector<CellRow> rows_;
  std::size_t columns_ = 0;
  std::vector<char> decimal_marks_;  // For each column, what decides a cell such as 1,234; 0 if nothing does.
};

/// CSV, TSV or columns split by spaces, in any encoding that `decode_text` knows, or the first sheet of an xlsx file.
/// `name` stands for the bytes in messages.
[[nodiscard]] Cells parse_cells(std::string_view bytes, const std::string& name);
[[nodiscard]] Table parse_table(std::string_view bytes, const std::string& name);
[[nodiscard]] Table read_table(const std::filesystem::path& path);

}  // namespace rbmo
