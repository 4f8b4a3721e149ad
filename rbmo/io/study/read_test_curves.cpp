#include "rbmo/io/study/read_test_curves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "libcore/text.hpp"
#include "rbmo/io/study/read_table.hpp"

namespace rbmo::io {
namespace {

constexpr std::size_t most_curves = 2000;  // It bounds the time of a fit.
// Noise can make a later size a little smaller. One below this share of the largest so far is a fault in the table.
constexpr double least_remeasured_share = 0.7;

class CurveList {
 public:
  explicit CurveList(const Table& table) : table_(table) {}

  /// A row with a gap adds nothing: the test had stopped.
  void add(const std::string& name, std::size_t row, std::size_t time_column, std::size_t size_column) {
    if (table_.is_missing(row, time_column) || table_.is_missing(row, size_column)) return;
    const double time = table_.number(row, time_column), size = table_.number(row, size_column);
    if (time < 0) table_.fail(row, fmt::format("the time of '{}' is {}, but it must be 0 or more", name, time));
    if (size <= 0)
      table_.fail(row, fmt::format("the size of '{}' is {}, but it must be above 0; leave a gap empty", name, size));
    const auto [place, is_new] = positions_.emplace(name, names_.size());
    if (is_new) {
      if (names_.size() == most_curves) table_.fail(row, fmt::format("is past the limit of {} curves", most_curves));
      names_.push_back(name);
      points_.emplace_back();
    }
    points_[place->second].push_back({time, size, row});
  }

  std::vector<calibration::TestCurve> curves() {
    std::vector<calibration::TestCurve> all;
    for (std::size_t c = 0; c < names_.size(); ++c) {
      std::ranges::sort(points_[c]);
      calibration::TestCurve& curve = all.emplace_back(calibration::TestCurve{names_[c]});
      double largest = 0;
      for (const auto& [time, size, row] : points_[c]) {
        if (size < least_remeasured_share * largest) {
          table_.fail(row, fmt::format("the curve '{}' falls from {} to {} by time {}; a crack does not shrink",
                                       curve.name, largest, size, time));
        }
        largest = std::max(largest, size);
        curve.times.push_back(time);
        curve.sizes.push_back(size);
      }
    }
    if (all.empty()) throw InputError(table_.name() + ": no row has both a time and a size");
    return all;
  }

 private:
  const Table& table_;
  std::map<std::string, std::size_t> positions_;
  std::vector<std::string> names_;
  std::vector<std::vector<std::tuple<double, double, std::size_t>>> points_;
};

/// Whether a column beside the specimens holds something else, such as their mean. A letter or a number names one.
bool is_not_a_specimen(const Columns& columns, std::size_t column) {
  using enum Quantity;
  const std::string header = without_unit(columns.table().header(column));
  if (header.size() <= 2 || header.find_first_of("0123456789") != std::string::npos) return false;
  const Quantity quantity = columns.quantity(column);
  const std::vector<std::string> words = words_of(header);
  const auto has_word = [&](const char* word) { return std::ranges::count(words, word) > 0; };
  return quantity == sd || quantity == growth_rate || quantity == stress_intensity_range || quantity == other ||
         std::ranges::any_of(std::array{"mean", "average", "avg", "median", "index", "step", "row"}, has_word);
}

void warn_of_gaps(Columns& columns, std::size_t needed, const std::vector<std::size_t>& others) {
  const Table& table = columns.table();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto is_filled = [&](std::size_t column) { return !table.is_missing(row, column); };
    if (is_filled(needed) || std::ranges::none_of(others, is_filled)) continue;
    return columns.warn(fmt::format("rows with nothing in {} are left out, the first on line {}",
                                    table.describe(needed), table.line(row)));
  }
}

/// With a column for each specimen, each has the role "specimen N".
void find_curve_columns(const Node& node, Columns& columns) {
  const Table& table = columns.table();
  for (const std::string key : {"specimen", "time", "size"}) {
    if (!node[key]) continue;
    const std::size_t column =
        table.column(node[key].is_number() ? std::to_string(node[key].whole(table.columns())) : node[key].text());
    if (columns.has(key) || columns.is_taken(column))
      node.fail("must name each column once, and three different columns");
    columns.assign(key, column);
  }
  if (columns.has("specimen") || (columns.has("time") && columns.has("size"))) {
    for (const std::string key : {"specimen", "time", "size"}) {
      if (!columns.has(key)) node[key].fail("is missing: with a row for each point, it must name a column");
    }
    warn_of_gaps(columns, columns["time"], {columns["size"]});
    return warn_of_gaps(columns, columns["size"], {columns["time"]});
  }
  if (!columns.has("time") && !columns.has("size")) {
    node.fail(
        "must say how the curves are laid out. With a column for each specimen, name the column that they share, "
        "as 'size' or as 'time'. With a row for each point, name the columns 'specimen', 'time' and 'size'.");
  }
  std::vector<std::size_t> specimens;
  for (const std::size_t column : columns.unused()) {
    if (is_not_a_specimen(columns, column)) {
      columns.warn(fmt::format("{} is not taken for a specimen", table.describe(column)));
    } else {
      specimens.push_back(column);
      columns.assign(fmt::format("specimen {}", specimens.size()), column);
    }
  }
  warn_of_gaps(columns, columns[columns.has("size") ? "size" : "time"], specimens);
}

}  // namespace

std::vector<calibration::TestCurve> read_test_curves(const Node& node) {
  const Columns columns = read_table(
      node["curves"], {{time_role, size_role, {"specimen"}}, [&](Columns& found) { find_curve_columns(node, found); }});
  const Table& table = columns.table();
  CurveList list(table);
  if (columns.has("specimen")) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string& name = table.text(row, columns["specimen"]);
      if (name.empty()) table.fail(row, "the specimen's name is missing");
      list.add(name, row, columns["time"], columns["size"]);
    }
    return list.curves();
  }
  const bool by_size = columns.has("size");
  const std::size_t shared = columns[by_size ? "size" : "time"];
  std::map<std::string, std::size_t> uses;
  for (std::size_t column = 0; column < table.columns(); ++column) ++uses[table.header(column)];
  for (std::size_t other = 0; other < table.columns(); ++other) {
    if (other == shared || !columns.is_taken(other)) continue;
    std::string name = table.header(other);
    if (name.empty() || uses[name] > 1) name = fmt::format("column {}", other + 1);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      list.add(name, row, by_size ? other : shared, by_size ? shared : other);
    }
  }
  return list.curves();
}

}  // namespace rbmo::io
