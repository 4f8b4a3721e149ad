#include "rbmo/io/study/write_calibrated.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/io/quoted_text.hpp"
#include "rbmo/io/study/model_readers.hpp"

namespace rbmo::io {
namespace {

template <class Items, class Write>
std::string comma_separated(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + write(item);
  return text;
}

/// With each path made absolute.
TomlValue relocated(const Node& node) {
  TomlValue value = *node.value();
  if (node.path().starts_with("model.command.")) value.text = command_word(node);
  if (node.names_file()) value.text = std::filesystem::absolute(node.document().folder / value.text).lexically_normal();
  value.children.clear();
  for (const Node& child : node.children()) value.children.push_back(relocated(child));
  return value;
}

std::string toml_line(const Node& entry) {
  return toml_key(entry.name()) + " = " + inline_text(relocated(entry)) + "\n";
}

std::string toml_numbers(const std::vector<double>& values) {
  return "[" + comma_separated(values, [](double value) { return fmt::format("{:.5g}", value); }) + "]";
}

std::string calibrated_inputs(const Node& root, const CalibrateResult& result,
                              const std::vector<std::string>& normals) {
  const auto fitted = [&](const std::string& name) {
    const auto found = std::ranges::find(result.variables, name, &Named<CalibrateResult::Variable>::name);
    return found == result.variables.end() ? nullptr : &found->value;
  };
  std::string text = "\n[variables]\n";
  for (const Node& entry : root["variables"].entries()) {
    const CalibrateResult::Variable* variable = fitted(entry.name());
    const std::string label = entry.has("label") ? ", label = " + in_quotes(entry["label"].text()) : "";
    if (variable == nullptr) {
      text += toml_line(entry);
    } else if (variable->distribution == "lognormal") {
      text += fmt::format("{} = {{ distribution = \"lognormal\", median = {:.8g}, log_sd = {:.8g}{} }}\n",
                          toml_key(entry.name()), std::exp(variable->location), variable->scale, label);
    } else {
      text += fmt::format("{} = {{ distribution = \"normal\", mean = {:.8g}, sd = {:.8g}{} }}\n",
                          toml_key(entry.name()), variable->location, variable->scale, label);
    }
  }
  for (const std::string& name : normals) text += name + " = { distribution = \"normal\", mean = 0, sd = 1 }\n";
  for (const Node& pair : root["correlations"].items()) {
    const std::vector<Node> names = pair["between"].items();
    if (!fitted(names[0].text()) && !fitted(names[1].text())) text += section_text("[[correlations]]", relocated(pair));
  }
  for (const CalibrateResult::VariableCorrelation& pair : result.correlations) {
    text += fmt::format("\n[[correlations]]\nbetween = [\"{}\", \"{}\"]\nrho = {:.12g}\n", pair.first, pair.second,
                        pair.rho);
  }
  return text;
}

/// The study without its calibration, and with `inputs` for its variables and their correlations.
std::string study_text(const Node& root, const std::string& inputs) {
  std::string top, tables;
  for (const Node& entry : root.entries()) {
    if (entry.name() == "variables") {
      tables += inputs;
    } else if (entry.name() == "calibration" || (entry.name() == "correlations" && root["variables"])) {
      continue;
    } else if (entry.is_table()) {
      tables += section_text("[" + entry.name() + "]", relocated(entry));
    } else if (entry.is_array()) {
      for (const Node& item : entry.children()) tables += section_text("[[" + entry.name() + "]]", relocated(item));
    } else {
      top += toml_line(entry);
    }
  }
  return top + tables;
}

std::string study_with_values(const CalibrateResult& result, const Study& study) {
  const StudySource& source = study.source;
  LoadOptions options = source.options;
  std::string heading = fmt::format("# Written by rbmo calibrate, which fitted these to {}:\n",
                                    result.s_n ? "the reliability of an S-N curve" : "measured lives");
  for (const auto& [name, value] : result.values) {
    const auto input = std::ranges::find(study.inputs.inputs(), name.substr(0, name.find('.')), &Input::name);
    options.overrides.push_back(
        fmt::format("{}.{}={}", input->is_parameter ? "parameters" : "variables", name, value.fitted));
    heading += fmt::format("#   {}, from {} to {}\n", name, value.start, value.fitted);
  }
  if (result.s_n) {
    const double gap = result.s_n->largest_gap.value, allowed = CalibrateResult::SnFit::allowed_gap;
    heading +=
        fmt::format("# The largest gap in beta is {:.3f}{}.\n", gap,
                    gap > allowed ? fmt::format(", above the {} that is allowed: THIS FIT FAILED", allowed) : "");
  }
  const Node root(std::make_shared<Document>(source.text, source.name, source.folder, std::move(options)));
  return heading + study_text(root, calibrated_inputs(root, result, {}));
}

}  // namespace

std::string calibrated_study(const CalibrateResult& result) {
  if (!result.study || result.study->source.name.empty()) {
    throw InputError("this study was built in code, so it has no text to write the calibration into");
  }
  const Study& study = *result.study;
  const StudySource& source = study.source;
  if (!result.values.empty()) return study_with_values(result, study);
  const Node root(std::make_shared<Document>(source.text, source.name, source.folder, source.options));
  const damage::GrowthError& error = result.model_error;
  std::vector<std::string> normals;
  for (std::size_t number = 1; normals.size() < error.sd.size(); ++number) {
    const std::string name = fmt::format("error_{}", number);
    if (std::ranges::count(study.definitions.names(), name) == 0) normals.push_back(name);
  }
  return "# Written by rbmo calibrate. Use the variables and [model_error] together: each holds a part of the "
         "scatter.\n" +
         study_text(root, calibrated_inputs(root, result, normals)) +
         fmt::format(
             "\n[model_error]\nsizes = {}\nbias = {}\nsd = {}\ncorrelation = {:.4g}\nnormals = [{}]\nsize_scatter = "
             "{:.4g}\n",
             toml_numbers(error.sizes), toml_numbers(error.bias), toml_numbers(error.sd), error.correlation,
             comma_separated(normals, in_quotes), error.size_scatter);
}

}  // namespace rbmo::io
