#pragma once

#include <optional>
#include <string_view>

namespace rbmo::io {

/// A cell read as a date by each of the two conventions, in days since 1970. "2024-02-01", "1 Feb 2024" and "1/1/2024"
/// have the same value in both, "31/1/2024" has only the first, and "1/2/2024" has two values.
struct CellDate {
  std::optional<int> day_first, month_first;
  bool has_form = false;        // Whether it is written as a date is, though it may be none, as 31/2/2024 is.
  bool has_short_year = false;  // Such a date has no value, since neither its century nor its order is sure.

  explicit operator bool() const { return day_first || month_first; }
  [[nodiscard]] bool is_ambiguous() const { return day_first && month_first && *day_first != *month_first; }
};

/// Knows English names of months, and leaves out the name of the day and the time of day.
[[nodiscard]] CellDate cell_date(std::string_view cell);

/// A number that stands for a date: 20240131, or a spreadsheet's count of days such as 45322. None for any other.
[[nodiscard]] std::optional<int> date_of_number(double number);

}  // namespace rbmo::io
