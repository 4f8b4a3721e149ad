#pragma once

#include <exception>
#include <string>

#include "apps/web/study_file.hpp"
#include "libcore/context.hpp"
#include "rbmo/report/json.hpp"

/// What the page needs to show a study in forms.
namespace rbmo::web {

/// Every key of the schema, with its type, default, bounds, unit and help.
[[nodiscard]] Json schema_for_page();

/// A fault's `message`, and its `line` and dotted `key` where it is in the study.
[[nodiscard]] Json fault_for_page(const std::exception_ptr& fault, const std::filesystem::path& study);

/// All that can be said of a draft: its `values` if it is TOML, the `study` and its `curves` if it can be read, and its
/// first `fault`.
[[nodiscard]] Json checked_draft(const std::string& text, StudyFile& file, Context& context);

/// The text after each {path, value} in turn. An edit without a value removes its key.
[[nodiscard]] std::string edited_draft(std::string text, const Json& edits);

/// The table that a draft reads at a dotted key.
[[nodiscard]] Json table_for_page(const std::string& text, const std::string& key, StudyFile& file);

}  // namespace rbmo::web
