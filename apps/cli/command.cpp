#include "apps/cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/report/html_report.hpp"
#include "rbmo/report/table_results.hpp"

namespace rbmo::cli {
namespace {

std::map<std::string, Command>& registry() {
  static std::map<std::string, Command> all;
  return all;
}

double to_number(const std::string& option, const std::string& text) {
  const auto value = parse_number(text);
  if (!value) throw InputError(fmt::format("--{} has '{}', which is not a number", option, text));
  return *value;
}

std::vector<io::TableSummary> tables_of(const Invocation& call) {
  std::vector<io::TableSummary> tables =
      call.loaded_study ? call.loaded_study->root.tables() : std::vector<io::TableSummary>();
  tables.insert(tables.end(), call.tables.begin(), call.tables.end());
  return tables;
}

Json common_results(const Command& command, const Invocation& call) {
  Json results = {{"command", command.name}, {"version", RBMO_VERSION}};
  if (const auto& study = call.loaded_study) {
    const study::Units& units = study->units;
    results["title"] = study->title;
    results["seed"] = study->seed;
    results["confidence"] = study->accuracy.confidence;
    results["units"] = {{"time", units.time}, {"size", units.size}, {"stress", units.stress}, {"cost", units.cost}};
  }
  return results;
}

/// The command line has no folders in it, nor the options that change no figure. The report lists `--set` by itself.
report::Origin origin_of(const Command& command, const Invocation& call) {
  const std::string file = call.operands.empty() ? "" : std::filesystem::path(call.operands[0]).filename().string();
  std::string line = fmt::format("rbmo {} {}", command.name, file);
  for (const Option& option : command.options) {
    if (call.has(option.name)) line += " --" + option.name;
    for (const std::string& value : call.all(option.name)) line += " " + value;
  }
  return {file, line, call.loaded_study ? &*call.loaded_study : nullptr};
}

}  // namespace

std::vector<std::string> Invocation::all(const std::string& option) const {
  return has(option) ? options.at(option) : std::vector<std::string>();
}

std::optional<std::string> Invocation::text(const std::string& option) const {
  if (all(option).empty()) return {};
  return all(option).back();
}

std::optional<double> Invocation::number(const std::string& option) const {
  if (!text(option)) return {};
  return to_number(option, *text(option));
}

std::optional<std::size_t> Invocation::whole(const std::string& option, std::size_t least, std::size_t most) const {
  const auto value = number(option);
  if (!value) return {};
  if (*value != std::floor(*value) || *value < static_cast<double>(least) || *value > static_cast<double>(most)) {
    throw InputError(
        fmt::format("--{} is {}, but it must be a whole number from {} to {}", option, *value, least, most));
  }
  return static_cast<std::size_t>(*value);
}

std::vector<double> Invocation::numbers(const std::string& option) const {
  std::vector<double> values;
  if (text(option).value_or("").empty()) return values;
  for (const std::string& piece : split(*text(option), ',')) values.push_back(to_number(option, piece));
  return values;
}

std::size_t Invocation::choice(const std::string& option, const std::vector<std::string>& choices) const {
  const auto value = text(option);
  if (!value) return 0;
  const auto found = std::ranges::find(choices, *value);
  if (found == choices.end()) {
    throw InputError(fmt::format("--{} is '{}', which is not known: {}", option, *value, suggest(*value, choices)));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

void Invocation::refuse(const std::vector<std::string>& names, const std::string& reason) const {
  for (const std::string& name : names) {
    if (has(name)) throw InputError("--" + name + " " + reason);
  }
}

std::filesystem::path Invocation::out() const {
  return text("out").value_or((operands.empty() ? "rbmo" : std::filesystem::path(operands[0]).stem().string()) +
                              ".out");
}

std::vector<std::string> Invocation::overrides() const {
  std::vector<std::string> assignments = all("set");
  if (const auto seed = whole("seed", 0, std::size_t{1} << 53)) assignments.push_back(fmt::format("seed={}", *seed));
  if (const auto now = number("now")) assignments.push_back(fmt::format("plan.now={}", *now));
  return assignments;
}

study::Study& Invocation::study() {
  if (!loaded_study) {
    loaded_study = study::read_study(study::Node::load(operands.at(0), overrides()), out());
    warn_of_tables(*this);
  }
  return *loaded_study;
}

Registration::Registration(Command command) {
  const std::string name = command.name;
  registry().emplace(name, std::move(command));
}

const std::map<std::string, Command>& commands() { return registry(); }

const Command& find_command(const std::string& name) {
  if (commands().contains(name)) return commands().at(name);
  std::vector<std::string> names;
  for (const auto& entry : commands()) names.push_back(entry.first);
  throw InputError(fmt::format("'{}' is not a command: {}", name, suggest(name, names)));
}

const std::vector<Option>& common_options() {
  static const std::vector<Option> options = {
      {"out", "DIR", "the folder for results and samples (default: NAME.out, after the input file)"},
      {"json", "", "print the results as JSON"},
      {"seed", "N", "the seed of all random numbers, in place of the study's"},
      {"threads", "N", "how many threads to use (default: one for each core); it changes no digit"},
      {"quiet", "", "print no progress and no summary"},
      {"set", "KEY=VALUE", "change a key of the study, as in variables.a0.mean=0.2; may be repeated", true},
      {"help", "", "show this text"},
  };
  return options;
}

std::vector<Option> Command::all_options() const {
  std::vector<Option> all = options;
  all.insert(all.end(), common_options().begin(), common_options().end());
  return all;
}

void warn_of_tables(Invocation& call) {
  for (const io::TableSummary& table : tables_of(call)) {
    for (const std::string& warning : table.warnings) call.context.warn(warning);
  }
}

Outcome execute(const Command& command, Invocation& call) {
  const bool writes = command.writes_results || call.has("out");
  if (writes) check_writable(call.out());
  Outcome outcome;
  call.context.threads = call.whole("threads", 1, 1024).value_or(0);
  call.context.run([&] { outcome = command.run(call); });
  if (call.loaded_study && call.loaded_study->model) {
    for (const std::string& warning : call.loaded_study->model->warnings()) call.context.warn(warning);
  }
  warn_of_tables(call);
  Json results = common_results(command, call);
  results.update(outcome.results);
  results["tables"] = report::tables_json(tables_of(call));
  results["warnings"] = call.context.warnings();
  if (!outcome.shortfall.empty()) results["shortfall"] = outcome.shortfall;
  outcome.results = std::move(results);
  if (auto page = report::html_report(outcome, origin_of(command, call)))
    outcome.files["report.html"] = std::move(*page);
  Json& files = outcome.results["files"] = Json::array();  // Any others in the folder are from earlier commands.
  for (const auto& file : outcome.files) files.push_back(file.first);

  if (writes) {
    outcome.files["results.json"] = json_text(outcome.results, 2);
    write_together(call.out(), outcome.files);
  }
  return outcome;
}

}  // namespace rbmo::cli
