#include "rbmo/study/read_calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "libcore/text.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {
namespace {

using calibration::TestCurve;
using io::Table;

constexpr std::size_t most_curves = 2000;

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

  std::vector<TestCurve> curves() {
    std::vector<TestCurve> all;
    for (std::size_t c = 0; c < names_.size(); ++c) {
      std::ranges::sort(points_[c]);
      TestCurve& curve = all.emplace_back(TestCurve{names_[c]});
      double largest = 0;
      for (const auto& [time, size, row] : points_[c]) {
        if (size < 0.7 * largest) {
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
bool is_not_a_specimen(const io::Columns& columns, std::size_t column) {
  using enum io::Quantity;
  const std::string header = without_unit(columns.table().header(column));
  if (header.size() <= 2 || header.find_first_of("0123456789") != std::string::npos) return false;
  const io::Quantity quantity = columns.quantity(column);
  const std::vector<std::string> words = io::words_of(header);
  const auto has_word = [&](const char* word) { return std::ranges::count(words, word) > 0; };
  return quantity == sd || quantity == growth_rate || quantity == stress_intensity_range || quantity == other ||
         std::ranges::any_of(std::array{"mean", "average", "avg", "median", "index", "step", "row"}, has_word);
}

void warn_of_gaps(io::Columns& columns, std::size_t needed, const std::vector<std::size_t>& others) {
  const Table& table = columns.table();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto is_filled = [&](std::size_t column) { return !table.is_missing(row, column); };
    if (is_filled(needed) || std::ranges::none_of(others, is_filled)) continue;
    return columns.warn(fmt::format("rows with nothing in {} are left out, the first on line {}",
                                    table.describe(needed), table.line(row)));
  }
}

/// With a column for each specimen, each has the role "specimen N".
void find_curve_columns(const Node& node, io::Columns& columns) {
  const Table& table = columns.table();
  for (const std::string key : {"specimen", "time", "size"}) {
    if (!node[key]) continue;
    const std::size_t column =
        table.column(node[key].is_number() ? std::to_string(node[key].whole(1, table.columns())) : node[key].text());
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

std::vector<TestCurve> read_curves(const Node& node) {
  const io::Columns columns = read_table(
      node["curves"],
      {{io::time_role, io::size_role, {"specimen"}}, [&](io::Columns& found) { find_curve_columns(node, found); }});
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

std::vector<std::size_t> read_fitted(const Node& node, const Joint& inputs) {
  std::vector<std::size_t> fit;
  for (const Node& item : node.items()) {
    const std::size_t input = item.choice(inputs.names());
    if (inputs.inputs()[input].is_parameter) item.fail("names a parameter; only variables differ from curve to curve");
    if (std::ranges::count(fit, input) > 0) item.fail("names a variable twice");
    fit.push_back(input);
  }
  for (const std::size_t input : inputs.random_inputs()) {
    if (!node && !inputs.inputs()[input].is_parameter) fit.push_back(input);
  }
  if (fit.empty() || fit.size() > calibration::most_fitted) {
    node.fail(fmt::format("must list from 1 to {} variables to fit", calibration::most_fitted));
  }
  return fit;
}

}  // namespace

CalibrationSettings read_calibration(const Study& study) {
  const Node node = study.root["calibration"];
  node.allow({"curves", "specimen", "time", "size", "fit", "bands", "cross_validate", "observe", "to", "sd", "level",
              "method"});
  static_cast<void>(study.need_sizes());
  if (const Node error = study.root["model_error"])
    error.fail("is what calibration finds; calibrate the study without it");
  CalibrationSettings settings{read_curves(node), {read_fitted(node["fit"], study.inputs)}};
  if (node["bands"]) settings.fit.bands = node["bands"].whole(2, calibration::most_bands);
  settings.cross_validate = node["cross_validate"] && node["cross_validate"].boolean();
  calibration::CrossValidationOptions& validation = settings.validation;
  for (const Node& size : node["observe"].items()) validation.observe.push_back(size.positive());
  if (validation.observe.size() > 1000) node["observe"].fail("is past the limit of 1000 sizes");
  if (node["to"]) validation.to = node["to"].positive();
  if (node["sd"]) validation.sd = node["sd"].non_negative();
  validation.level = node["level"].share(validation.level);
  validation.update.method = node["method"]
                                 ? static_cast<inference::Method>(node["method"].choice(inference::method_names))
                                 : inference::Method::laplace;
  return settings;
}

}  // namespace rbmo::study
