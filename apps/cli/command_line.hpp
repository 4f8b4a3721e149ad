#pragma once

#include <string>
#include <vector>

#include "apps/cli/command.hpp"

namespace rbmo::cli {

/// Fills in the operands and options from the words after the command's name. Throws `InputError`.
void parse_arguments(const Command& command, const std::vector<std::string>& words, Invocation& call);

[[nodiscard]] std::string program_help();
[[nodiscard]] std::string command_help(const Command& command);

}  // namespace rbmo::cli
