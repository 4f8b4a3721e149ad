#include "apps/cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/report/description.hpp"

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

/// The flag for a member of an options struct.
std::string flag_of(std::string option) {
  static const std::map<std::string, std::string> irregular = {{"methods", "method"},
                                                               {"repairs", "repair"},
                                                               {"verify = false", "no-certify"},
                                                               {"hit_words", "hit-word"},
                                                               {"miss_words", "miss-word"}};
  if (const auto found = irregular.find(option); found != irregular.end()) return "--" + found->second;
  std::ranges::replace(option, '_', '-');
  return "--" + option;
}

Samples stored_samples(const std::filesystem::path& file, const Invocation::SampleLoader& load) {
  std::error_code unreachable;  // Writing will say why.
  if (!std::filesystem::exists(file, unreachable)) return {};
  try {
    return load(file);
  } catch (const FileError& error) {
    throw FileError(fmt::format("{}. It is left as it is: give --fresh to replace it, or another folder with --out.",
                                error.what()));
  }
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

const Study& Invocation::study() {
  if (!loaded_study) {
    LoadOptions load = load_options;
    load.overrides = overrides();
    load.function = function;
    load.runs_folder = out() / "runs";
    loaded_study = study_text ? parse_study(*study_text, operands.at(0), load) : load_study(operands.at(0), load);
  }
  return *loaded_study;
}

SampleStorage Invocation::storage() {
  const std::filesystem::path file = out() / "samples.h5";
  SampleStorage storage{.save = [file](const Samples& samples) { samples.save(file); }, .keep = keep_samples};
  // No fingerprint can tell whether a function has changed, so stored samples serve only on the caller's word.
  const bool may_be_stale = function && !study().source.keys.contains("model.version");
  if (!has("fresh") && !may_be_stale) storage.load = [file, load = load_samples] { return stored_samples(file, load); };
  if (spread_stage_one && study().structure) storage.distribute = spread_stage_one(study());
  return storage;
}

ReportOptions Invocation::report_options() const {
  const std::string file = operands.empty() ? "" : std::filesystem::path(operands[0]).filename().string();
  std::string line = fmt::format("rbmo {} {}", command->name, file);
  for (const Option& option : command->options) {
    if (has(option.name)) line += " --" + option.name;
    const bool names_table = option.name == "plan" || option.name == "policy" || option.name == "log";
    for (const std::string& value : all(option.name))
      line += " " + (names_table ? std::filesystem::path(value).filename().string() : value);
  }
  return {command->name, line, file, out()};
}

Report Invocation::report(const std::string& text, const Json& fields) const {
  report::Description description = report::start(command->name, {}, report_options());
  description.fields.update(fields);
  description.say(text);
  return report::finish(std::move(description), {}, report_options());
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

Report execute(const Command& command, Invocation& call) {
  call.command = &command;
  const bool writes = command.writes_results || call.has("out");
  if (writes) check_writable(call.out());
  Context threads(&call.context);  // The call's own context then uses those of the enclosing run.
  threads.threads = call.whole("threads", 1, 1024).value_or(0);
  std::optional<Report> report;
  try {
    threads.run([&] { report = command.run(call); });
  } catch (const OptionError& error) {
    throw InputError(flag_of(error.option()) + " " + error.problem());
  }
  if (writes && call.writes_results) with_threads(threads.threads, [&] { report.value().write(call.out()); });
  return report.value();
}

}  // namespace rbmo::cli
