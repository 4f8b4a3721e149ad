#pragma once

#include <string>

namespace rbmo {

/// Every key of a study, with its type, default, bounds and meaning, as Markdown.
[[nodiscard]] std::string key_reference();

/// The same as a JSON Schema (draft 7), with which an editor can complete and check a study. It accepts every valid
/// study. It knows nothing of formulas, files or the rules that join two keys.
[[nodiscard]] std::string json_schema();

}  // namespace rbmo
