#include "rbmo/study/read_external.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/damage/external/external_model.hpp"
#include "rbmo/study/read_curve.hpp"
#include "rbmo/study/read_recipe.hpp"
#include "rbmo/study/read_table.hpp"

namespace rbmo::study {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t largest_command_file = std::size_t{2} << 30;

bool is_file(const fs::path& path) {
  std::error_code unknown;
  return fs::is_regular_file(path, unknown);
}

void read_command(const Node& node, const Study& study, damage::ExternalOptions& options) {
  const Node command = node["command"];
  if (!command.is_array() || command.items().empty()) {
    command.fail(
        "must be a list of words, which no shell reads, such as [\"python3\", \"{study}/solver.py\", \"{input}\"]");
  }
  for (const Node& word : command.items()) {
    options.command.push_back(
        word.locate([&] { return damage::TextTemplate(placed(word), study.definitions.names()); }));
    if (!node["template"] && word.text().find("{input}") != std::string::npos) {
      node["template"].fail("is missing: the command's {input} is this file with its slots filled");
    }
    if (!placed(word).starts_with('/') && is_file(node.folder() / word.text()) && word.text() != options.input_name) {
      options.advice += fmt::format(
          "\n  it runs in a scratch folder, so write '{{study}}/{}' for the file beside the study", word.text());
    }
  }
}

/// The name of a file, or { file, sheet, columns }. Without a file, the table is the solver's standard output.
void read_output(const Node& node, damage::ExternalOptions& options) {
  io::TableSource source = read_table_source(node);
  if (!source.label.empty() || node.is_text()) {
    const fs::path path = fs::path(source.label).lexically_normal();
    if (path.empty() || path.is_absolute() || *path.begin() == ".." || source.label.starts_with("{study}")) {
      node.fail("must name a file inside the solver's scratch folder, since several runs are made at once");
    }
    options.output = path.string();
  }
  source.file = source.label = options.output.empty() ? "standard output" : options.output;
  options.read_output = [source, interpolation = options.interpolation](const fs::path& output,
                                                                        std::vector<std::string>& warnings) {
    const io::Columns columns =
        io::parse_table(read_bytes(output, io::most_table_bytes), source, io::growth_curve_table());
    warnings = columns.summary().warnings;
    return io::read_growth_curve(columns, interpolation);
  };
}

/// A random variable that the solver never sees is most likely a slip, and it hides risk.
void warn_of_unused(const Node& node, const Study& study, damage::ExternalOptions& options) {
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

}  // namespace

std::string placed(const Node& word) {
  const std::string folder = fs::absolute(word.folder() / ".").lexically_normal().parent_path().string();
  const std::string text = boost::replace_all_copy(word.text(), "{study}", folder);
  const bool is_relative_program = word.key() == "0" && text.find('/') != std::string::npos && !text.starts_with('/');
  return is_relative_program ? folder + "/" + text : text;
}

std::string command_files_fingerprint(const Node& model) {
  std::string text;
  for (const Node& word : model["command"].items()) {
    const std::string whole = placed(word);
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

std::shared_ptr<damage::DamageModel> read_external_model(const Node& node, const Study& study) {
  using Values = damage::ExternalValues;
  damage::ExternalOptions options{.definitions = study.definitions};
  options.values =
      ExpressionReader<Values>(node, study,
                               {"kind", "let", "command", "template", "output", "files", "interpolation", "timeout"})
          .need("critical_size", &Values::critical_size, Rule::positive)
          .read();
  if (const Node text = node["template"]) {
    const fs::path file = text.file();
    options.input = text.locate([&] { return damage::TextTemplate(read_text(file), study.definitions.names()); });
    options.input_name = file.filename().string();
  }
  read_command(node, study, options);
  for (const Node& file : node["files"].items()) static_cast<void>(file.file());
  options.interpolation = read_interpolation(node["interpolation"]);
  read_output(node["output"], options);
  if (node["timeout"]) options.timeout = node["timeout"].positive();
  if (study.service) options.service_life = study.service->life;
  warn_of_unused(node, study, options);

  // Only what shapes the solver's output: a new time-out or critical size must not cost days of runs.
  std::string solver = command_files_fingerprint(node);
  for (const char* key : {"command", "template", "output", "files"}) solver += node[key].fingerprint() + ";";
  options.folder = fs::absolute(study.out / "runs" / digest(solver));
  return std::make_shared<damage::ExternalModel>(study.inputs.names(), std::move(options));
}

}  // namespace rbmo::study
