#pragma once

#include <filesystem>
#include <string>

#include "rbmo/report/json.hpp"
#include "rbmo/report/report.hpp"

/// Verified plans that are kept for comparison. Each is a folder below pins/ in the output folder, with the files of
/// its result and what the page shows of it.
namespace rbmo::web {

/// Each has `number`, `name`, and `html` and `data` as a result does; or `number` and `error`.
[[nodiscard]] Json pinned_plans(const std::filesystem::path& out);

/// Throws `InputError` unless the report is of a verified plan.
void pin_plan(const std::filesystem::path& out, const std::string& name, const Report& report);

void unpin_plan(const std::filesystem::path& out, std::size_t number);

}  // namespace rbmo::web
