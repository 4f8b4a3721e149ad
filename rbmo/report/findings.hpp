#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/report/outcome.hpp"

namespace rbmo::report {

/// What a report says in words.
struct Findings {
  std::string kind;      // What sort of report it is.
  std::string sentence;  // The result.
  std::string details;   // HTML: the tables under the sentence.
  std::vector<std::string> assumptions;
  bool is_plan = false;  // Whether it is there to be signed.
};

/// From a command's results and chart data. None for a command that has no report.
[[nodiscard]] std::optional<Findings> findings_of(const Json& results);

}  // namespace rbmo::report
