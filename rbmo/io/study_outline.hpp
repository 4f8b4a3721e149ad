#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace rbmo::io {

/// For each table with entries, by its dotted key, the names of those in the file's order. The top table's key is
/// empty, and an item of a list is named by its index, as in "findings.0".
using StudyOutline = std::map<std::string, std::vector<std::string>>;

struct TomlValue;

[[nodiscard]] StudyOutline outline_of(const TomlValue& root);

/// Shows how a study spells its keys, so that overrides can be written for it. It checks the syntax alone, since those
/// overrides may yet complete the study. Throws `InputError` or `FileError`.
[[nodiscard]] StudyOutline read_outline(const std::filesystem::path& file, const std::vector<std::string>& overrides);

}  // namespace rbmo::io
