#include "apps/cli/table_options.hpp"

#include <fmt/format.h>

namespace rbmo::cli {

Option sheet_option() { return {"sheet", "NAME", "the sheet of a workbook, by its name or its number"}; }

Option column_option() {
  return {"column", "ROLE=HEADER", "the table's column for a role, by its header or its number; may be repeated", true};
}

io::TableSource table_source(const Invocation& call, const std::string& key, const std::string& file) {
  io::TableSource source{.key = key, .label = file, .file = file, .sheet = call.text("sheet")};
  for (const std::string& choice : call.all("column")) {
    const std::size_t equals = choice.find('=');
    if (equals == std::string::npos || equals == 0) {
      throw InputError(fmt::format("--column is '{}', but it must be ROLE=HEADER", choice));
    }
    source.columns[choice.substr(0, equals)] = choice.substr(equals + 1);
  }
  return source;
}

}  // namespace rbmo::cli
