#include "rbmo/study/read_calibration.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "libcore/table.hpp"
#include "libcore/text.hpp"

namespace rbmo::study {
namespace {

using updating::TestCurve;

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

std::vector<TestCurve> read_curves(const Node& node) {
  const Table table = read_table(node["curves"].file());
  const auto column = [&](const std::string& key) {
    return table.column(node[key].is_number() ? std::to_string(node[key].whole(1, table.columns())) : node[key].text());
  };
  CurveList list(table);
  if (node["specimen"] || (node["time"] && node["size"])) {
    const std::size_t specimen = column("specimen"), time = column("time"), size = column("size");
    if (specimen == time || specimen == size || time == size) node.fail("must name three different columns");
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.text(row, specimen).empty()) table.fail(row, "the specimen's name is missing");
      list.add(table.text(row, specimen), row, time, size);
    }
    return list.curves();
  }
  if (!node["time"] && !node["size"]) {
    node.fail(
        "must say how the curves are laid out. With a column for each specimen, name the column that they share, "
        "as 'size' or as 'time'. With a row for each point, name the columns 'specimen', 'time' and 'size'.");
  }
  const bool by_size = static_cast<bool>(node["size"]);
  const std::size_t shared = column(by_size ? "size" : "time");
  for (std::size_t other = 0; other < table.columns(); ++other) {
    const bool is_index = other == 0 && !table.headers().empty() && table.headers()[0].empty();
    if (other == shared || is_index || !table.is_numeric(other)) continue;
    std::string name = table.headers().empty() ? "" : table.headers()[other];
    if (name.empty() || std::ranges::count(table.headers(), name) > 1) name = fmt::format("column {}", other + 1);
    for (std::size_t row = 0; row < table.rows(); ++row)
      list.add(name, row, by_size ? other : shared, by_size ? shared : other);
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
  if (fit.empty() || fit.size() > updating::most_fitted) {
    node.fail(fmt::format("must list from 1 to {} variables to fit", updating::most_fitted));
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
  if (node["bands"]) settings.fit.bands = node["bands"].whole(2, updating::most_bands);
  settings.cross_validate = node["cross_validate"] && node["cross_validate"].boolean();
  updating::CrossValidationOptions& validation = settings.validation;
  for (const Node& size : node["observe"].items()) validation.observe.push_back(size.positive());
  if (validation.observe.size() > 1000) node["observe"].fail("is past the limit of 1000 sizes");
  if (node["to"]) validation.to = node["to"].positive();
  if (node["sd"]) validation.sd = node["sd"].non_negative();
  validation.level = node["level"].share(validation.level);
  validation.update.method = node["method"]
                                 ? static_cast<updating::Method>(node["method"].choice(updating::method_names))
                                 : updating::Method::laplace;
  return settings;
}

}  // namespace rbmo::study
