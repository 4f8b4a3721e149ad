#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace rbmo::io {

/// What a study's own keys name, whether or not they are right. Tables and overrides can name more, which
/// `LoadOptions::check_file` and `check_solver` see.
struct NamedResources {
  std::vector<std::filesystem::path> files;
  std::string solver;  // As `LoadOptions::check_solver` gets it; empty if there is none.
};

/// It reads no file. Throws `InputError` for a wrong syntax.
[[nodiscard]] NamedResources named_resources(const std::string& text, const std::filesystem::path& file);

/// The overrides that turn the first study into the second. None if there can be no such: an override cannot remove a
/// key of the top level. Throws `InputError` for a wrong syntax.
[[nodiscard]] std::optional<std::vector<std::string>> overrides_between(const std::string& text,
                                                                        const std::string& changed);

}  // namespace rbmo::io
