#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rbmo/analysis/policy_rule.hpp"
#include "rbmo/analysis/study.hpp"
#include "rbmo/analysis/tradeoff.hpp"

namespace rbmo {

/// Reads and checks a study file. It runs no model and writes nothing.
/// Throws `InputError`, with the file, the line and the key, or `FileError`.
[[nodiscard]] Study load_study(const std::filesystem::path& file, const LoadOptions& options = {});

/// The same from TOML text. `file` names it in messages, and paths are relative to its folder; it need not exist.
[[nodiscard]] Study parse_study(const std::string& text, const std::filesystem::path& file,
                                const LoadOptions& options = {});

/// The study read again from its source, with more overrides. Throws `InputError` if it has no source. Changes that
/// code has made to it since are not carried over.
[[nodiscard]] Study with_overrides(const Study& study, const std::vector<std::string>& overrides);

/// A structure's plan from a table of location, time and method. `columns` gives a role's header or number, where the
/// table's own header does not. Throws `InputError`, with the file and the line, or `FileError`.
[[nodiscard]] PlanTable read_plan_table(const Study& study, const std::filesystem::path& file,
                                        const std::optional<std::string>& sheet = {},
                                        const std::map<std::string, std::string>& columns = {});

/// The study with a log's rows among its observations: a table of location, time, method, found, size and repair, which
/// may have no rows. `sheet` and `columns` are as above. The evidence is read again from the study's source, so changes
/// that code has made to it are lost; other changes are kept. Throws `InputError`, with the file and the line, or
/// `FileError`.
[[nodiscard]] Study with_log(const Study& study, const std::filesystem::path& file,
                             const std::optional<std::string>& sheet = {},
                             const std::map<std::string, std::string>& columns = {});

/// A part's decision rule from a table of step, time, method, repair, result, from and next, with a row for each
/// branch. The arguments and the errors are those of `read_plan_table`. `simulate` checks the rest against the study.
[[nodiscard]] PolicyRule read_rule(const Study& study, const std::filesystem::path& file,
                                   const std::optional<std::string>& sheet = {},
                                   const std::map<std::string, std::string>& columns = {});

/// The study for each value of a dotted key. Values are written as in an override.
[[nodiscard]] Sweep read_sweep(const Study& study, const std::string& key, const std::vector<std::string>& values);

}  // namespace rbmo
