#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/table_summary.hpp"
#include "rbmo/io/table_source.hpp"

namespace rbmo::batch {

inline constexpr std::size_t most_members = 100'000;

/// One study of a batch.
struct Member {
  std::string name;    // As the user wrote it.
  std::string folder;  // Below the batch's own.
  std::string file;
  std::vector<std::string> overrides;
};

struct MemberList {
  std::vector<Member> members;
  std::optional<TableSummary> table;
};

/// Each file or, with a table of overrides, each file with each row. A row's overrides follow the common ones.
/// Throws `InputError` for a fault in the table, and for two members of one name.
[[nodiscard]] MemberList list_members(const std::vector<std::string>& files,
                                      const std::optional<io::TableSource>& table,
                                      const std::vector<std::string>& overrides);

}  // namespace rbmo::batch
