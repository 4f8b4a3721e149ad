#pragma once

#include <optional>
#include <string>

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::report {

/// Where a report's figures came from.
struct Origin {
  std::string file;  // The name of the study or the table.
  std::string command_line;
  const study::Study* study = nullptr;
};

/// report.html, from an outcome whose results have the command, the version and the warnings.
/// None for a command that has no report.
[[nodiscard]] std::optional<std::string> html_report(const Outcome& outcome, const Origin& origin);

}  // namespace rbmo::report
