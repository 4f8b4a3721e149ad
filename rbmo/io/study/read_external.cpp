#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/damage/external/external_model.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/study/model_readers.hpp"
#include "rbmo/io/study/read_expressions.hpp"
#include "rbmo/io/study/read_table.hpp"

namespace rbmo::io {
namespace {

constexpr std::size_t largest_command_file = std::size_t{2} << 30;  // Each is read whole for its checksum.

constexpr const char* keys_of_solver[] = {"command", "template", "output", "files"};

bool is_file(const std::filesystem::path& path) {
  std::error_code unknown;
  return std::filesystem::is_regular_file(path, unknown);
}

void read_command(const Node& node, const Study& study, damage::ExternalOptions& options) {
  const Node command = node["command"];
  if (!command.is_array() || command.items().empty()) {
    command.fail(
        "must be a list of words, which no shell reads, such as [\"python3\", \"{study}/solver.py\", \"{input}\"]");
  }
  for (const Node& word : command.items()) {
    options.command.push_back(
        word.locate([&] { return damage::TextTemplate(command_word(word), study.definitions.names()); }));
    if (!node["template"] && word.text().find("{input}") != std::string::npos) {
      node["template"].fail("is missing: the command's {input} is this file with its slots filled");
    }
    if (!command_word(word).starts_with('/') && is_file(node.document().folder / word.text()) &&
        word.text() != options.input_name) {
      options.advice += fmt::format(
          "\n  it runs in a scratch folder, so write '{{study}}/{}' for the file beside the study", word.text());
    }
  }
}

/// The name of a file, or { file, sheet, columns }. Without a file, the table is the solver's standard output.
void read_solver_output(const Node& node, damage::ExternalOptions& options) {
  TableSource source = read_table_source(node);
  if (!source.label.empty() || node.is_text()) {
    const std::filesystem::path path = std::filesystem::path(source.label).lexically_normal();
    if (path.empty() || path.is_absolute() || *path.begin() == ".." || source.label.starts_with("{study}")) {
      node.fail("must name a file inside the solver's scratch folder, since several runs are made at once");
    }
    options.output = path.string();
  }
  source.file = source.label = options.output.empty() ? "standard output" : options.output;
  options.read_output = [source, interpolation = options.interpolation](const std::filesystem::path& output,
                                                                        std::vector<std::string>& warnings) {
    const Columns columns = parse_table(read_bytes(output, most_table_bytes), source, growth_curve_table());
    warnings = columns.summary().warnings;
    return read_growth_curve(columns, interpolation);
  };
}

/// A random variable that the solver never sees is most likely a slip, and it hides risk.
void warn_of_unseen_variables(const Node& node, const Study& study, damage::ExternalOptions& options) {
  if (node["let"]) return;
  const Formula critical_size = node["critical_size"].formula(study.definitions.names());
  std::vector<std::string> unused;
  for (const std::size_t input : study.inputs.random_inputs()) {
    const auto uses = [&](const damage::TextTemplate& text) { return text.uses(input); };
    if (study.inputs.inputs()[input].is_parameter || (options.input && uses(*options.input)) ||
        std::ranges::any_of(options.command, uses) || std::ranges::count(critical_size.uses(), input) > 0) {
      continue;
    }
    unused.push_back(study.inputs.names()[input]);
  }
  if (!unused.empty()) {
    options.warnings.push_back(fmt::format("the solver never sees {}: model.template has no slot such as {{{{{}}}}}",
                                           list_words(unused), unused[0]));
  }
}

std::string command_file_checksums(const Node& model) {
  std::string text;
  for (const Node& word : model["command"].items()) {
    const std::string whole = command_word(word);
    const std::string path = whole.starts_with('/') ? whole : whole.substr(whole.find('=') + 1);  // As in --mesh=FILE.
    if (!path.starts_with('/') || !is_file(path)) continue;
    try {
      text += fmt::format("<file {}>", digest(read_bytes(path, largest_command_file)));
    } catch (const FileError& error) {
      word.fail(fmt::format("names a file whose changes cannot be watched: {}", error.what()));
    }
  }
  return text;
}

}  // namespace

std::string command_word(const Node& word) {
  const std::string folder =
      std::filesystem::absolute(word.document().folder / ".").lexically_normal().parent_path().string();
  const std::string text = boost::replace_all_copy(word.text(), "{study}", folder);
  const bool is_relative_program = word.name() == "0" && text.find('/') != std::string::npos && !text.starts_with('/');
  return is_relative_program ? folder + "/" + text : text;
}

std::string solver_keys(const Node& model) {
  std::string text;
  for (const std::string key : keys_of_solver) {
    if (const Node entry = model.descend(key)) text += key + " = " + inline_text(*entry.value()) + "\n";
  }
  return text;
}

ExternalSolver read_external_model(const Node& node, const Study& study) {
  if (const auto& check = node.document().options.check_solver) node.locate([&] { check(solver_keys(node)); });
  using Values = damage::ExternalValues;
  damage::ExternalOptions options{.definitions = study.definitions};
  options.values = read_expressions<Values>(node, study, {{"critical_size", &Values::critical_size}});
  if (const Node text = node["template"]) {
    const std::filesystem::path file = text.file();
    options.input = text.locate([&] { return damage::TextTemplate(read_text(file), study.definitions.names()); });
    options.input_name = file.filename().string();
  }
  read_command(node, study, options);
  for (const Node& file : node["files"].items()) static_cast<void>(file.file());
  options.interpolation = node["interpolation"].choice<damage::Interpolation>();
  read_solver_output(node["output"], options);
  options.timeout = node["timeout"].optional_number().value_or(infinity);
  if (study.service) options.service_life = study.service->life;
  warn_of_unseen_variables(node, study, options);

  const std::string command_files = command_file_checksums(node);
  if (const std::filesystem::path& runs = study.source.options.runs_folder; !runs.empty()) {
    // The folder is named for what shapes the solver's output alone: a new time-out or critical size must not cost
    // days of runs.
    std::string solver = command_files;
    for (const char* key : keys_of_solver) {
      solver += (node[key] ? canonical_text(*node[key].value()) : "") + ";";
    }
    options.folder = std::filesystem::absolute(runs / digest(solver));
  }
  return {std::make_shared<damage::ExternalModel>(study.inputs.names(), std::move(options)), command_files};
}

}  // namespace rbmo::io
