#pragma once

#include <string>

#include "apps/cli/command.hpp"
#include "rbmo/io/table_source.hpp"

namespace rbmo::cli {

[[nodiscard]] Option sheet_option();
[[nodiscard]] Option column_option();

/// The table in this file, with what `--sheet` and `--column` say of it. `key` is the option that names it.
[[nodiscard]] io::TableSource table_source(const Invocation& call, const std::string& key, const std::string& file);

}  // namespace rbmo::cli
