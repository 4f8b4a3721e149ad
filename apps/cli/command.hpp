#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/analysis/samples.hpp"
#include "rbmo/report/json.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::cli {

inline constexpr const char* out_of_memory = "out of memory; ask for a looser accuracy.error or a coarser plan.step";

struct Command;

/// One call of a command.
class Invocation {
 public:
  using SampleLoader = std::function<Samples(const std::filesystem::path&)>;

  std::vector<std::string> operands;
  std::map<std::string, std::vector<std::string>> options;  // Those that were given; a flag has no values.
  Context context;
  // A program that runs a command may give the study's text in place of its file, and its model as a function.
  std::optional<std::string> study_text;
  std::shared_ptr<const damage::GrowthFunction> function;
  std::optional<Study> loaded_study;                                        // See `study`.
  const Command* command = nullptr;                                         // `execute` sets it.
  std::function<SampleStorage::Distribute(const Study&)> spread_stage_one;  // Of a structure; may be empty.
  SampleLoader load_samples = Samples::load;
  std::function<void(const Samples&)> keep_samples;  // See `SampleStorage::keep`.
  LoadOptions load_options;                          // `study` adds the overrides, the function and the folder of runs.
  bool writes_results = true;  // Or else the caller keeps the report. Samples are written all the same.
  bool with_details = true;    // See `EvaluateOptions`.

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
  const Study& study();
  /// samples.h5 in the output folder. It is not read with `--fresh`.
  [[nodiscard]] SampleStorage storage();

  /// The command line, without folders or the options that change no figure, for the report's record.
  [[nodiscard]] ReportOptions report_options() const;
  template <class AnyResult>
  [[nodiscard]] Report report(const AnyResult& result) const {
    return describe(result, report_options());
  }
  /// For a command that does no analysis: a text, and its fields of results.json.
  [[nodiscard]] Report report(const std::string& text, const Json& fields) const;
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
  std::function<Report(Invocation&)> run;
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

/// Runs the command, and writes the output folder. An `OptionError` becomes an `InputError` that names the flag.
[[nodiscard]] Report execute(const Command& command, Invocation& call);

}  // namespace rbmo::cli
