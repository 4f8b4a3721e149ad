#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::cli {

/// One call of a command.
class Invocation {
 public:
  std::vector<std::string> operands;
  std::map<std::string, std::vector<std::string>> options;  // Those that were given; a flag has no values.
  Context context;

  [[nodiscard]] bool has(const std::string& option) const { return options.contains(option); }
  [[nodiscard]] std::vector<std::string> all(const std::string& option) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& option) const;
  // Each of these throws `InputError` for a value of the wrong kind.
  [[nodiscard]] std::optional<double> number(const std::string& option) const;
  [[nodiscard]] std::optional<std::size_t> whole(const std::string& option, std::size_t least, std::size_t most) const;
  /// Numbers between commas.
  [[nodiscard]] std::vector<double> numbers(const std::string& option) const;
  /// The position of the option's value among the choices; the first if it was not given.
  [[nodiscard]] std::size_t choice(const std::string& option, const std::vector<std::string>& choices) const;
  /// Throws `InputError` if one of these options was given. `reason` continues a sentence whose subject is the option.
  void refuse(const std::vector<std::string>& names, const std::string& reason) const;

  /// `--out`, or else NAME.out in the current folder, after the first operand.
  [[nodiscard]] std::filesystem::path out() const;
  /// What `--set`, `--seed` and `--now` ask for.
  [[nodiscard]] std::vector<std::string> overrides() const;
  /// The study that the first operand names, with the overrides. It is read at the first call.
  study::Study& study();

  std::optional<study::Study> loaded_study;
  std::vector<io::TableSummary> tables;  // Those that the command has read, apart from the study's.
};

struct Option {
  std::string name;
  std::string value;  // How the help shows its value. Empty for a flag.
  std::string help;
  bool repeats = false;
  std::vector<std::string> choices;  // For the shell to offer.
};

struct Command {
  std::string name;
  std::string purpose;
  std::string example;
  std::vector<Option> options;
  std::function<Outcome(Invocation&)> run;
  std::string operand = "STUDY";  // "STUDY..." takes one or more, "[FILE]" at most one, and "" none.
  bool writes_results = true;

  /// Its own options, and then the common ones.
  [[nodiscard]] std::vector<Option> all_options() const;
};

/// A command's file enters it in the list with `const Registration name{Command{...}}`.
struct Registration {
  explicit Registration(Command command);
};

[[nodiscard]] const std::map<std::string, Command>& commands();
/// Throws `InputError`, and suggests the near name.
[[nodiscard]] const Command& find_command(const std::string& name);
/// The options that every command takes.
[[nodiscard]] const std::vector<Option>& common_options();

/// Passes on the warnings about the tables that have been read so far.
void warn_of_tables(Invocation& call);

/// Runs the command, adds what all results share (the version, the seed, the warnings), and writes the output folder.
[[nodiscard]] Outcome execute(const Command& command, Invocation& call);

}  // namespace rbmo::cli
