#include "apps/cli/command_line.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <sstream>

#include "libcore/text.hpp"

namespace rbmo::cli {
namespace {

namespace po = boost::program_options;

po::options_description options_description_of(const std::string& heading, const std::vector<Option>& options) {
  po::options_description description(heading, 100);
  for (const Option& option : options) {
    const std::string name = option.name == "help" ? "help,h" : option.name;
    if (option.value.empty()) {
      description.add_options()(name.c_str(), option.help.c_str());
    } else {
      description.add_options()(name.c_str(), po::value<std::string>()->value_name(option.value), option.help.c_str());
    }
  }
  return description;
}

void check_operands(const Command& command, const std::vector<std::string>& operands) {
  const std::string& kind = command.operand;
  if (operands.empty() && !kind.empty() && !kind.starts_with('[')) {
    throw InputError(fmt::format("{} is missing, as in: {}", kind, command.example));
  }
  const std::size_t most = kind.empty() ? 0 : 1;
  if (operands.size() > most && !kind.ends_with("...")) {
    throw InputError(fmt::format("'{}' is one argument too many; see 'rbmo {} --help'", operands[most], command.name));
  }
}

}  // namespace

void parse_arguments(const Command& command, const std::vector<std::string>& words, Invocation& call) {
  const std::vector<Option> options = command.all_options();
  const po::options_description description = options_description_of("", options);
  // No guessing: an abbreviation that works today would break when an option is added.
  const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    for (const po::option& given : po::command_line_parser(words).options(description).style(style).run().options) {
      auto& values = given.position_key >= 0 ? call.operands : call.options[given.string_key];
      values.insert(values.end(), given.value.begin(), given.value.end());
    }
  } catch (const po::unknown_option& error) {
    std::vector<std::string> known;
    for (const Option& option : options) known.push_back("--" + option.name);
    const std::string name = split(error.get_option_name(), '=').front();
    throw InputError(fmt::format("'{}' has no option {}: {}", command.name, name, suggest(name, known)));
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  for (const Option& option : options) {
    const bool last_wins = option.name == "seed" || option.name == "threads" || option.name == "out";
    if (call.all(option.name).size() > 1 && !option.repeats && !last_wins) {
      throw InputError(fmt::format("--{} is given twice", option.name));
    }
  }
  if (!call.has("help")) check_operands(command, call.operands);
}

std::string program_help() {
  std::size_t width = 0;
  for (const auto& entry : commands()) width = std::max(width, entry.first.size());
  std::string list;
  for (const auto& [name, command] : commands()) list += fmt::format("  {:{}}   {}\n", name, width, command.purpose);
  return "rbmo plans inspections of parts that crack.\n\nUsage: rbmo COMMAND [ARGUMENTS]\n\n" + list +
         "\n'rbmo COMMAND --help' gives a command's options and an example; 'rbmo --version' gives the version.\n"
         "Exit status: 0 done, 1 a target was not met, 2 bad input.\n";
}

std::string command_help(const Command& command) {
  std::ostringstream text;
  text << fmt::format("rbmo {}: {}\n\nUsage: rbmo {} {} [OPTIONS]\n\n", command.name, command.purpose, command.name,
                      command.operand);
  if (!command.options.empty()) text << options_description_of("Options", command.options) << "\n";
  text << options_description_of("Options of every command", common_options()) << "\nExample:\n  " << command.example
       << "\n";
  return text.str();
}

}  // namespace rbmo::cli
