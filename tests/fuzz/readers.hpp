#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace rbmo::fuzz {

/// Gives the bytes to one reader (study, formula, table, spectrum or solver_output), and uses what it makes of them.
/// Returns false for a clean refusal. Throws `std::logic_error` for a result that breaks the reader's promise.
/// A study's files are looked for in `folder`.
bool feed(std::string_view reader, const std::string& bytes, const std::filesystem::path& folder);

}  // namespace rbmo::fuzz
