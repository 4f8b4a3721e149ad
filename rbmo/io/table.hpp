#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/io/layout.hpp"
#include "rbmo/io/sheet.hpp"

namespace rbmo::io {

/// The data of a table that a user saved, without its titles, comments and empty rows. Rows and columns count from 0.
/// Every reading that fails throws an `InputError` with the file and the line.
class Table {
 public:
  /// `time_unit` is the one in which durations are wanted; where it is none of the clock's, the header's serves.
  Table(Sheet sheet, Layout layout, std::string time_unit = "");

  [[nodiscard]] const std::string& name() const { return sheet_.file; }
  [[nodiscard]] const std::string& sheet_name() const { return sheet_.name; }
  [[nodiscard]] std::size_t rows() const { return layout_.data_rows.size(); }
  [[nodiscard]] std::size_t columns() const { return layout_.columns; }
  [[nodiscard]] bool has_header() const { return !layout_.headers.empty(); }
  /// Empty if there is none.
  [[nodiscard]] std::string header(std::size_t column) const { return has_header() ? layout_.headers.at(column) : ""; }
  /// Of a line above data without a header that names quantities, but not one for each column; or 0.
  [[nodiscard]] std::size_t unmatched_header_line() const { return layout_.unmatched_header_line; }
  /// About rows that were left out, and cells that may mislead.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return sheet_.warnings; }

  /// The column with this header, in any letter case, with or without a unit in brackets after it.
  [[nodiscard]] std::optional<std::size_t> find_column(const std::string& header) const;
  /// The column with this header, or else with this number, counted from 1. Throws, and suggests the near header.
  [[nodiscard]] std::size_t column(const std::string& header_or_number) const;
  /// Whether most of what the column holds is numbers, or meant to be.
  [[nodiscard]] bool is_numeric(std::size_t column) const { return is_numeric_.at(column); }

  /// An empty cell where the row has none.
  [[nodiscard]] const Cell& cell(std::size_t row, std::size_t column) const { return row_at(row)[column]; }
  [[nodiscard]] const std::string& text(std::size_t row, std::size_t column) const { return cell(row, column).text; }
  /// Empty, or a mark such as NA.
  [[nodiscard]] bool is_missing(std::size_t row, std::size_t column) const;
  /// A finite number.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  /// Refuses a cell that repeats a merged one, for what must not be counted twice.
  void refuse_if_merged(std::size_t row, std::size_t column) const;

  /// The row's line in the file, counted from 1.
  [[nodiscard]] std::size_t line(std::size_t row) const { return row_at(row).line; }
  /// "curve.csv:7"
  [[nodiscard]] std::string where(std::size_t row) const { return sheet_.where(line(row)); }
  /// "column 2 ('size')"
  [[nodiscard]] std::string describe(std::size_t column) const;
  /// Throws "name:line: problem".
  [[noreturn]] void fail(std::size_t row, const std::string& problem) const;

 private:
  [[nodiscard]] const Row& row_at(std::size_t row) const { return sheet_.rows[layout_.data_rows.at(row)]; }
  [[nodiscard]] double numeral(std::size_t row, std::size_t column) const;
  [[nodiscard]] double duration(std::size_t row, std::size_t column) const;
  void find_decimal_marks();

  Sheet sheet_;
  Layout layout_;
  std::string time_unit_;
  std::vector<bool> is_numeric_;
  std::vector<char> decimal_marks_;  // For each column, what decides a cell such as 1,234; 0 if nothing does.
};

}  // namespace rbmo::io
