#include <fmt/format.h>
#include <fmt/ranges.h>

#include "apps/cli/command.hpp"
#include "libcore/text.hpp"

namespace rbmo::cli {
namespace {

const std::vector<std::string> shells = {"bash", "zsh", "fish"};

/// The text with a backslash before each of these characters, and with typographic apostrophes, which end no quote.
std::string guarded(const std::string& text, std::string_view special) {
  std::string safe;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) safe += '\\';
    c == '\'' ? safe += "\u2019" : safe += c;
  }
  return safe;
}

std::string words(const std::vector<std::string>& list) { return fmt::format("{}", fmt::join(list, " ")); }

std::string for_bash() {
  std::string cases, values;
  std::vector<std::string> names;
  for (const auto& [name, command] : commands()) {
    names.push_back(name);
    std::vector<std::string> flags, free_values;
    for (const Option& option : command.all_options()) {
      flags.push_back("--" + option.name);
      if (!option.choices.empty()) {
        values += fmt::format("    '{} --{}') words='{}' ;;\n", name, option.name, words(option.choices));
      } else if (!option.value.empty() && option.value != "FILE" && option.value != "DIR") {
        free_values.push_back(fmt::format("'{} --{}'", name, option.name));
      }
    }
    values += fmt::format("    {}) return ;;\n", fmt::join(free_values, " | "));
    cases += fmt::format("    '{} --'*) words='{}' ;;\n", name, words(flags));
  }
  return fmt::format(R"(# Completion of rbmo for bash.
_rbmo() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} command=${{COMP_WORDS[1]}} words=
  COMPREPLY=()
  case "$command ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{0}    'completion completion') words='{3}' ;;
    'help help') words='{2}' ;;
  esac
  [[ $word == -* ]] && case "$command --" in
{1}  esac
  ((COMP_CWORD == 1)) && words='{2} help --help --version'
  if [[ $words ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  else
    compopt -o default 2>/dev/null
  fi
}}
complete -F _rbmo rbmo
)",
                     values, cases, words(names), words(shells));
}

std::string for_zsh() {
  std::string purposes, cases;
  for (const auto& [name, command] : commands()) {
    purposes += fmt::format("    '{}:{}'\n", name, guarded(command.purpose, ":\\"));
    cases += fmt::format("  {}) _arguments", name);
    for (const Option& option : command.all_options()) {
      const std::string action = !option.choices.empty()  ? "(" + words(option.choices) + ")"
                                 : option.value == "FILE" ? "_files"
                                 : option.value == "DIR"  ? "_files -/"
                                                          : " ";
      cases += fmt::format(" \\\n    '{}--{}[{}]{}'", option.repeats ? "*" : "", option.name,
                           guarded(option.help, "[]\\"), option.value.empty() ? "" : ":value:" + action);
    }
    cases += name == "completion" ? fmt::format(" \\\n    ':shell:({})' ;;\n", words(shells))
                                  : " \\\n    '*:file:_files' ;;\n";
  }
  return fmt::format(R"(#compdef rbmo
if ((CURRENT == 2)); then
  local -a purposes=(
{}  )
  _describe command purposes
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     purposes, cases);
}

std::string for_fish() {
  std::string text = fmt::format(
      "# Completion of rbmo for fish.\ncomplete -c rbmo -n '__fish_seen_subcommand_from completion' -f -a '{}'\n",
      words(shells));
  for (const auto& [name, command] : commands()) {
    text += fmt::format("complete -c rbmo -n __fish_use_subcommand -f -a {} -d '{}'\n", name,
                        guarded(command.purpose, "\\"));
    for (const Option& option : command.all_options()) {
      const std::string value = option.value.empty() ? ""
                                : option.value == "FILE" || option.value == "DIR"
                                    ? " -r"
                                    : fmt::format(" -x -a '{}'", words(option.choices));
      text += fmt::format("complete -c rbmo -n '__fish_seen_subcommand_from {}' -l {}{} -d '{}'\n", name, option.name,
                          value, guarded(option.help, "\\"));
    }
  }
  return text;
}

Report run_completion(Invocation& call) {
  call.refuse({"set", "seed"}, "changes a study, and completion reads none");
  const std::string& shell = call.operands[0];
  const std::string script = shell == "bash"   ? for_bash()
                             : shell == "zsh"  ? for_zsh()
                             : shell == "fish" ? for_fish()
                                               : "";
  if (script.empty()) throw InputError(fmt::format("the shell '{}' is not known: {}", shell, suggest(shell, shells)));
  return call.report(script, {{"script", script}});
}

const Registration completion_entry{Command{.name = "completion",
                                            .purpose = "print the completion script for bash, zsh or fish",
                                            .example = "rbmo completion bash",
                                            .run = run_completion,
                                            .operand = "SHELL",
                                            .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
