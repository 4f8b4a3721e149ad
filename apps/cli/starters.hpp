#pragma once

#include <map>
#include <string>
#include <string_view>

namespace rbmo::cli {

/// The texts that `rbmo init` writes, by file name. The build makes them from apps/cli/starters.
[[nodiscard]] const std::map<std::string, std::string_view>& starter_texts();

/// The studies and tables of data/, likewise.
[[nodiscard]] const std::map<std::string, std::string_view>& example_texts();

}  // namespace rbmo::cli
