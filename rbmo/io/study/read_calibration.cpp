#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/io/study/read_test_curves.hpp"
#include "rbmo/io/study/readers.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

std::vector<std::size_t> read_fitted(const Node& node, const Joint& inputs) {
  std::vector<std::size_t> fit;
  for (const Node& item : node.items()) {
    const std::size_t input = item.position_in(inputs.names());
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

/// Each is an input's name, or that and a key of its distribution: "a0.mean".
std::vector<calibration::FittedValue> read_fitted_values(const Node& node, const Joint& inputs) {
  std::vector<calibration::FittedValue> values;
  for (const Node& item : node.items()) {
    const std::string text = item.text(), name = text.substr(0, text.find('.'));
    const auto input = std::ranges::find(inputs.names(), name);
    if (input == inputs.names().end())
      item.fail(fmt::format("names '{}', which is no input: {}", name, suggest(name, inputs.names())));
    values.push_back(
        {static_cast<std::size_t>(input - inputs.names().begin()), name == text ? "" : text.substr(name.size() + 1)});
  }
  if (values.empty() || values.size() > calibration::most_fitted) {
    node.fail(fmt::format("must list from 1 to {} numbers to fit, such as [\"a0.mean\", \"C.cov\"]",
                          calibration::most_fitted));
  }
  return values;
}

/// The part alone of another study. Its own calibration is not read, so no study can refer to itself without end.
Study read_other_part(const Node& root, const Node& user) {
  root.check_keys();
  Study part;
  part.units = read_units(root["units"]);
  static_cast<void>(read_part(root, part));
  for (TableSummary table : root.document().tables) {
    table.key = user.path() + "." + table.key;
    user.document().tables.push_back(std::move(table));
  }
  return part;
}

void read_s_n(const Node& node, const Study& study, CalibrationSettings& settings) {
  const std::filesystem::path file = node["s_n"].file();
  const LoadOptions& own = node.document().options;
  const LoadOptions options{.check_file = own.check_file, .check_solver = own.check_solver};
  const Node root(std::make_shared<Document>(read_text(file), file.string(), file.parent_path(), options));
  const Study part = read_other_part(root, node["s_n"]);
  if (part.model_kind != "s-n") node["s_n"].fail("must name a study whose model.kind is 's-n'");
  const auto spelled = [](const std::string& unit) {
    const std::optional<Unit> known = unit_named(unit);
    return known ? std::string(known->name) : lower_case(unit);
  };
  if (!part.units.time.empty() && !study.units.time.empty() && spelled(part.units.time) != spelled(study.units.time)) {
    node["s_n"].fail(fmt::format("has its times in '{}', and this study in '{}'", part.units.time, study.units.time));
  }
  for (const char* key : {"ranges", "cycles"}) {
    const std::string path = std::string("model.load.") + key;
    const Node own = node.root().descend(path), other = root.descend(path);
    if (own && other && canonical_text(*own.value()) != canonical_text(*other.value())) {
      settings.warnings.push_back(fmt::format(
          "{} differs from that of calibration.s_n, so the fitted values make up for the loads as well", path));
    }
  }
  settings.s_n = {part.model, part.inputs};
  for (const Node& time : node["times"].items()) settings.times.push_back(time.number());
}

calibration::MeasuredLife read_measured_life(const Node& node, const Study& study,
                                             const std::vector<calibration::FittedValue>& fitted) {
  node.check_keys();
  const Document& document = node.document();
  LoadOptions options = document.options;
  for (const Node& item : node["set"].items()) options.overrides.push_back(item.text());
  const Node root(std::make_shared<Document>(document.text, document.name, document.folder, std::move(options)));
  const Study part = read_other_part(root, node);
  if (!part.model || part.inputs.names() != study.inputs.names())
    node["set"].fail("must leave the study a damage model, and the same inputs");
  for (const calibration::FittedValue& value : fitted) {
    const Input& input = study.inputs.inputs()[value.input];
    const std::string path = (input.is_parameter ? "parameters." : "variables.") + input.name;
    if (canonical_text(*root.descend(path).value()) != canonical_text(*node.root().descend(path).value()))
      node["set"].fail(fmt::format("changes {}, which is fitted and so is the same in every test", input.name));
  }
  return {node["name"] ? node["name"].text() : std::to_string(std::stoul(node.name()) + 1),
          node["life"].number(),
          {part.model, part.inputs}};
}

CalibrationSettings read_value_calibration(const Node& node, const Study& study) {
  const char* target = node["s_n"] ? "s_n" : "lives";
  for (const char* key : {"curves", "specimen", "time", "size", "bands", "observe", "to", "sd", "level", "method"}) {
    if (node[key]) node[key].fail(fmt::format("is for test curves, and cannot go with calibration.{}", target));
  }
  if (node["s_n"] && node["lives"]) node["lives"].fail("cannot go with calibration.s_n: fit to one at a time");
  CalibrationSettings settings{.cross_validate = node["cross_validate"].boolean()};
  settings.values = read_fitted_values(node["fit"], study.inputs);
  if (node["s_n"]) read_s_n(node, study, settings);
  for (const Node& test : node["lives"].items())
    settings.lives.push_back(read_measured_life(test, study, settings.values));
  if (node["lives"] && settings.lives.empty()) node["lives"].fail("has no test");
  return settings;
}

}  // namespace

CalibrationSettings read_calibration(const Node& node, const Study& study) {
  node.check_keys();
  if (node["times"] && !node["s_n"]) node["times"].fail("goes only with calibration.s_n");
  if (node["s_n"] || node["lives"]) return read_value_calibration(node, study);
  study.require_sizes();
  if (study.model_error) node.root()["model_error"].fail("is what calibration finds; calibrate the study without it");
  CalibrationSettings settings;
  settings.curves = read_test_curves(node);
  settings.fit.fit = read_fitted(node["fit"], study.inputs);
  settings.fit.bands = node["bands"].optional_whole();
  settings.cross_validate = node["cross_validate"].boolean();
  calibration::CrossValidationOptions& validation = settings.validation;
  for (const Node& size : node["observe"].items()) validation.observe.push_back(size.number());
  validation.to = node["to"].optional_number();
  validation.sd = node["sd"].number();
  validation.level = node["level"].number();
  validation.update.method = node["method"].choice<inference::Method>();
  return settings;
}

}  // namespace rbmo::io
