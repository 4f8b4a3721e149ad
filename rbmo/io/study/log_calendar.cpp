#include "rbmo/io/study/log_calendar.hpp"

#include <fmt/format.h>

#include <map>
#include <string>

#include "libcore/text.hpp"
#include "rbmo/io/cell_date.hpp"
#include "rbmo/io/log_columns.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

enum class DateOrder { day_first, month_first, unknown };

/// The length of a day in the study's unit of time. Hours are most often those of operation, so a unit that is shorter
/// than a day is not taken for the calendar's.
double length_of_day(const Node& entry, const Study& study) {
  constexpr double days_in_year = 365.25, seconds_in_day = 86'400;
  if (study.service && study.service->year) return *study.service->year / days_in_year;
  const std::optional<Unit> unit = unit_named(study.units.time);
  if (unit && unit->quantity == Quantity::time && unit->factor >= seconds_in_day) return seconds_in_day / unit->factor;
  if (const std::string word = lower_case(study.units.time); word == "week" || word == "weeks") return 1.0 / 7;
  entry.fail(
      fmt::format("has dates, but {}: give service.year, the length of a calendar year in the study's unit of time{}",
                  study.units.time.empty() ? "the study has no unit of time"
                                           : fmt::format("'{}' is no unit of the calendar", study.units.time),
                  study.units.time.empty() ? ", or units.time = \"year\"" : ""));
}

class LogCalendar {
 public:
  LogCalendar(const Node& entry, const Columns* columns) : entry_(entry), columns_(columns) {
    if (entry["date_order"]) {
      order_ = entry["date_order"].choice<DateOrder>();
    } else {
      deduce_order();
    }
  }

  [[nodiscard]] std::optional<int> of_key(const std::string& key) const {
    const Node node = entry_[key];
    if (!node) return {};
    const std::string text = node.text();
    const CellDate date = cell_date(text);
    // The study may be written in another order than its file is.
    const DateOrder order = entry_["date_order"] ? order_ : DateOrder::unknown;
    if (const std::string problem = problem_of(date, order); !problem.empty())
      node.fail(fmt::format("is '{}', {}", text, problem));
    return day_of(date, order);
  }

  [[nodiscard]] std::optional<int> of_cell(const std::string& role, std::size_t row) const {
    if (!is_filled(role, row)) return {};
    const Table& table = columns_->table();
    const std::size_t column = (*columns_)[role];
    const Cell& cell = table.cell(row, column);
    if (const auto day = cell.is_number() ? date_of_number(table.number(row, column)) : std::nullopt) return day;
    const CellDate date = cell.is_number() ? CellDate() : cell_date(cell.text);
    if (const std::string problem = problem_of(date, order_); !problem.empty()) {
      table.fail(
          row, fmt::format("{} is '{}', {}", table.describe(column), cell.text.substr(0, longest_cell_quote), problem));
    }
    return day_of(date, order_);
  }

 private:
  [[nodiscard]] bool is_filled(const std::string& role, std::size_t row) const {
    return columns_ != nullptr && columns_->has(role) && !columns_->table().is_missing(row, (*columns_)[role]);
  }

  /// A date such as 31/1/2024 shows the order of the whole file.
  void deduce_order() {
    for (std::size_t row = 0; columns_ != nullptr && row < columns_->table().rows(); ++row) {
      for (const char* role : {"date", "in_service"}) {
        if (!is_filled(role, row)) continue;
        const CellDate date = cell_date(columns_->table().text(row, (*columns_)[role]));
        if (date.day_first.has_value() == date.month_first.has_value()) continue;
        order_ = date.day_first ? DateOrder::day_first : DateOrder::month_first;
        order_source_ = fmt::format("line {}", columns_->table().line(row));
        return;
      }
    }
  }

  [[nodiscard]] static std::optional<int> day_of(const CellDate& date, DateOrder order) {
    if (order != DateOrder::unknown) return order == DateOrder::day_first ? date.day_first : date.month_first;
    return date.day_first ? date.day_first : date.month_first;
  }

  /// Empty if there is none.
  [[nodiscard]] std::string problem_of(const CellDate& date, DateOrder order) const {
    if (date.has_short_year) return "but a date needs the four digits of its year, as in 2024-01-31";
    if (!date) return date.has_form ? "which is no day of the calendar" : "but it must be a date, such as 2024-01-31";
    if (order == DateOrder::unknown && date.is_ambiguous()) {
      if (columns_ != nullptr && !entry_["file"])
        return "where the day or the month could come first: write it as 2024-01-31";
      return fmt::format(R"(where the day or the month could come first: set {}.date_order to "dmy" or "mdy")",
                         entry_.path());
    }
    if (day_of(date, order)) return "";
    return fmt::format("but by {} the {} comes first", order_source_, order == DateOrder::day_first ? "day" : "month");
  }

  const Node& entry_;
  const Columns* columns_;
  DateOrder order_ = DateOrder::unknown;
  std::string order_source_ = "date_order";
};

/// For each row. One row of a part may give the date for them all, and no two may differ.
std::vector<std::optional<int>> entries_into_service(const LogCalendar& calendar, const Columns& columns,
                                                     bool is_of_one_part) {
  const Table& table = columns.table();
  std::vector<std::optional<int>> days(table.rows());
  if (!columns.has("in_service")) return days;
  std::vector<std::string> parts(table.rows());
  std::map<std::string, std::size_t> first_rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    parts[row] = folded_name(part_name(columns, row));
    days[row] = calendar.of_cell("in_service", row);
    if (!days[row] || (parts[row].empty() && !is_of_one_part)) continue;
    if (const std::size_t first = first_rows.emplace(parts[row], row).first->second; days[first] != days[row]) {
      table.fail(
          row,
          fmt::format("the part entered service on {} here, but on {} by line {}. A repair does not change that date.",
                      table.text(row, columns["in_service"]), table.text(first, columns["in_service"]),
                      table.line(first)));
    }
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (const auto first = first_rows.find(parts[row]); first != first_rows.end()) days[row] = days[first->second];
  }
  return days;
}

}  // namespace

std::vector<std::optional<double>> times_of_dates(const Node& entry, const Columns* columns, const Study& study) {
  std::vector<std::optional<double>> times(columns != nullptr ? columns->table().rows() : 1);
  if (entry["date"] && entry["time"]) entry["date"].fail("cannot go with 'time': give one of the two");
  if (!entry["date"] && (columns == nullptr || !columns->has("date"))) {
    for (const char* key : {"in_service", "date_order"}) {
      if (!entry[key]) continue;
      entry[key].fail(columns == nullptr ? "goes with 'date'"
                                         : "is given, but no column of dates is used; " + columns->how_to_name("date"));
    }
    return times;
  }
  if (columns != nullptr && columns->has("time")) {
    columns->refuse(fmt::format("{} gives times, but there are dates too, and only one of the two can be used",
                                columns->table().describe((*columns)["time"])),
                    "date");
  }
  if (!entry["in_service"] && (columns == nullptr || !columns->has("in_service"))) {
    entry["in_service"].fail(
        fmt::format("is missing: dates need that of entry into service, as in in_service = 2015-03-01{}",
                    columns == nullptr ? "" : ", or a column of them"));
  }
  const LogCalendar calendar(entry, columns);
  const double day = length_of_day(entry, study);
  const std::optional<int> common_date = calendar.of_key("date"), common_entry = calendar.of_key("in_service");
  if (columns == nullptr) {
    if (common_date < common_entry)
      entry["date"].fail("is before the part entered service, on " + entry["in_service"].text());
    return {day * (*common_date - *common_entry)};
  }
  const Table& table = columns->table();
  const auto entries = entries_into_service(calendar, *columns, entry.key().name() == "observations");
  for (std::size_t row = 0; row < times.size(); ++row) {
    const std::optional<int> own = calendar.of_cell("date", row), date = own ? own : common_date;
    const std::optional<int> start = entries[row] ? entries[row] : common_entry;
    if (!date) continue;
    if (!start) {
      table.fail(row, fmt::format("the date of entry into service is missing: give it in a row of this part, or as {}",
                                  entry["in_service"].path()));
    }
    if (*date < *start)
      table.fail(row, fmt::format("the date is {} days before the part entered service", *start - *date));
    times[row] = day * (*date - *start);
  }
  return times;
}

}  // namespace rbmo::io
