#include <fmt/format.h>

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

/// Text that roff prints as it is, so that it can be typed.
std::string roff(const std::string& text) {
  std::string safe = text.starts_with('.') ? "\\&" : "";
  for (const char c : text) safe += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\'' ? "\\(aq" : std::string(1, c);
  return safe;
}

std::string roff_options(const std::vector<Option>& options) {
  std::string text;
  for (const Option& option : options) {
    text += fmt::format(".TP\n\\fB{}\\fR{}\n{}\n", roff("--" + option.name),
                        option.value.empty() ? "" : " \\fI" + roff(option.value) + "\\fR", roff(option.help));
  }
  return text;
}

Report run_manual(Invocation& call) {
  call.refuse({"set", "seed"}, "changes a study, and manual reads none");
  std::string sections;
  for (const auto& [name, command] : commands()) {
    sections += fmt::format(".SS \"{}\"\n{}\n{}.PP\n.EX\n{}\n.EE\n", roff("rbmo " + name + " " + command.operand),
                            roff(command.purpose), roff_options(command.options), roff(command.example));
  }
  const std::string page = fmt::format(R"(.TH RBMO 1 "" "rbmo {}" "User Commands"
.SH NAME
rbmo \- plan inspections of parts that crack
.SH SYNOPSIS
.B rbmo
.I COMMAND
.RI [ ARGUMENTS ]
.SH DESCRIPTION
.B rbmo
finds when, and with what method, a part should be inspected, and gives its risk with a confidence interval.
A study is a TOML file of random variables, a damage model, a service life, inspection methods and repairs.
Start with
.BR "rbmo init" ,
then use
.B rbmo check
and
.BR "rbmo run" .
.PP
Results go to standard output and to the output folder; progress and messages go to standard error.
A study whose model is of the kind
.I external
runs a program, with your rights.
.B rbmo
is not certified by any authority.
.SH OPTIONS
Every command takes these.
{}.SH COMMANDS
{}.SH "EXIT STATUS"
.TP
.B 0
Done.
.TP
.B 1
The work could not meet its target; the message says which.
.TP
.B 2
Bad input; the message names the file, the line and the key.
.TP
.B 70
A fault in rbmo itself.
.TP
.B 130
Interrupted.
.SH FILES
In the output folder:
.TP
.I results.json
Every figure.
.TP
.I report.html
The report, which opens with no network.
.TP
.I samples.h5
The samples, which later commands reuse.
.SH "SEE ALSO"
The manual is in
.I share/doc/rbmo
and the example studies are in
.IR share/rbmo/data ,
both below the prefix of the installation, such as
.IR /usr .
)",
                                       RBMO_VERSION, roff_options(common_options()), sections);
  return call.report(page, {{"page", page}});
}

const Registration manual_entry{Command{.name = "manual",
                                        .purpose = "print the man page, for 'man -l -' to show",
                                        .example = "rbmo manual",
                                        .run = run_manual,
                                        .operand = "",
                                        .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
