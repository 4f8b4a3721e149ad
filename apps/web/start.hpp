#pragma once

#include <filesystem>
#include <string>

#include "rbmo/report/json.hpp"

/// What a workbench without a study offers. Its studies lie in the current folder.
namespace rbmo::web {

/// The `examples`, the `starters`, and the `studies` that are there already.
[[nodiscard]] Json start_offers();

/// The file of one of those. An example or a starter is first written to a new folder. Throws `InputError` for what is
/// not on offer, or `FileError`.
[[nodiscard]] std::filesystem::path offered_study(const std::string& group, const std::string& name);

}  // namespace rbmo::web
