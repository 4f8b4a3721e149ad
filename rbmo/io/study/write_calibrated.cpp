#include "rbmo/study/write_calibrated.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/study/read_external.hpp"

namespace rbmo::study {
namespace {

std::string in_quotes(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    result += c == '"' || c == '\\'      ? std::string{'\\', c}
              : code < 32 || code == 127 ? fmt::format("\\u{:04x}", code)
                                         : std::string(1, c);
  }
  return result + '"';
}

std::string key_of(const Node& node) {
  const auto is_bare = [](unsigned char c) { return c < 128 && (std::isalnum(c) != 0 || c == '_' || c == '-'); };
  return !node.key().empty() && std::ranges::all_of(node.key(), is_bare) ? node.key() : in_quotes(node.key());
}

template <class Items, class Write>
std::string joined(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : ", ") + write(item);
  return text;
}

std::string text_of(const Node& node) {
  static const std::vector<std::string> file_keys = {"file",     "table",   "growth", "stress_intensity",
                                                     "spectrum", "template"};
  if (node.path().starts_with("model.command.")) return placed(node);
  if (node.path() == "model.output.file") return node.text();
  if (std::ranges::count(file_keys, node.key()) == 0 && !node.path().starts_with("model.files.")) return node.text();
  return std::filesystem::absolute(node.folder() / node.text()).lexically_normal().string();
}

std::string value_of(const Node& node) {
  if (node.is_table())
    return "{ " + joined(node.entries(), [](const Node& entry) { return key_of(entry) + " = " + value_of(entry); }) +
           " }";
  if (node.is_array()) return "[" + joined(node.items(), value_of) + "]";
  if (node.is_text()) return in_quotes(text_of(node));
  return node.is_number() ? fmt::format("{}", node.number()) : node.boolean() ? "true" : "false";
}

std::string line_of(const Node& entry) { return key_of(entry) + " = " + value_of(entry) + "\n"; }

std::string table_of(const std::string& heading, const Node& table) {
  std::string text = "\n" + heading + "\n";
  for (const Node& entry : table.entries()) text += line_of(entry);
  return text;
}

std::string numbers(const std::vector<double>& values) {
  return "[" + joined(values, [](double value) { return fmt::format("{:.5g}", value); }) + "]";
}

std::string inputs_of(const Study& study, const calibration::Calibration& calibration,
                      const std::vector<std::string>& normals) {
  const auto fitted = [&](const std::string& name) {
    const auto named = [&](const calibration::FittedVariable& variable) {
      return study.inputs.names()[variable.input] == name;
    };
    const auto found = std::ranges::find_if(calibration.variables, named);
    return found == calibration.variables.end() ? nullptr : &*found;
  };
  std::string text = "\n[variables]\n";
  for (const Node& entry : study.root["variables"].entries()) {
    const calibration::FittedVariable* variable = fitted(entry.key());
    if (variable == nullptr) {
      text += line_of(entry);
    } else if (variable->logarithmic) {
      text += fmt::format("{} = {{ distribution = \"lognormal\", median = {:.8g}, log_sd = {:.8g} }}\n", key_of(entry),
                          std::exp(variable->centre), variable->spread);
    } else {
      text += fmt::format("{} = {{ distribution = \"normal\", mean = {:.8g}, sd = {:.8g} }}\n", key_of(entry),
                          variable->centre, variable->spread);
    }
  }
  for (const std::string& name : normals) text += name + " = { distribution = \"normal\", mean = 0, sd = 1 }\n";
  for (const Node& pair : study.root["correlations"].items()) {
    if (!fitted(pair["between"]["0"].text()) && !fitted(pair["between"]["1"].text()))
      text += table_of("[[correlations]]", pair);
  }
  for (const Correlation& pair : calibration.correlations) {
    text += fmt::format("\n[[correlations]]\nbetween = [\"{}\", \"{}\"]\nrho = {:.12g}\n",
                        study.inputs.names()[pair.first], study.inputs.names()[pair.second], pair.rho);
  }
  return text;
}

}  // namespace

std::string write_calibrated(const Study& study, const calibration::Calibration& calibration) {
  const damage::GrowthError& error = calibration.error;
  std::vector<std::string> normals;
  for (std::size_t number = 1; normals.size() < error.sd.size(); ++number) {
    const std::string name = fmt::format("error_{}", number);
    if (std::ranges::count(study.definitions.names(), name) == 0) normals.push_back(name);
  }
  std::string top, tables;
  for (const Node& entry : study.root.entries()) {
    if (entry.key() == "variables") {
      tables += inputs_of(study, calibration, normals);
    } else if (entry.key() == "correlations" || entry.key() == "calibration") {
      continue;
    } else if (entry.is_table()) {
      tables += table_of("[" + entry.key() + "]", entry);
    } else if (entry.is_array()) {
      for (const Node& item : entry.items()) tables += table_of("[[" + entry.key() + "]]", item);
    } else {
      top += line_of(entry);
    }
  }
  return "# Written by rbmo calibrate. Use the variables and [model_error] together: each holds a part of the "
         "scatter.\n" +
         top + tables +
         fmt::format(
             "\n[model_error]\nsizes = {}\nbias = {}\nsd = {}\ncorrelation = {:.4g}\nnormals = [{}]\nsize_scatter = "
             "{:.4g}\n",
             numbers(error.sizes), numbers(error.bias), numbers(error.sd), error.correlation,
             joined(normals, in_quotes), error.size_scatter);
}

}  // namespace rbmo::study
