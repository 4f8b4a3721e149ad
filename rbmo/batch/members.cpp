#include "rbmo/batch/members.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/override_table.hpp"

namespace rbmo::batch {
namespace {

namespace fs = std::filesystem;
using io::Table;

void add_rows(const io::Columns& columns, const Member& study, bool with_prefix, std::vector<Member>& members) {
  const Table& table = columns.table();
  const auto keys = io::override_keys(columns, io::read_outline(study.file, study.overrides), study.file);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Member& member = members.emplace_back(study);
    member.name = (with_prefix ? study.name + "-" : "") + io::row_name(columns, row);
    for (std::string& assignment : io::row_overrides(table, keys, row))
      member.overrides.push_back(std::move(assignment));
  }
}

/// A name that could not be a plain folder's, or could be one of the batch's own files, gets a checksum to stay its
/// own.
std::string folder_of(const std::string& name) {
  std::string folder = name.substr(0, 80);
  std::ranges::replace_if(
      folder,
      [](char c) {
        return !((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' || c == '.');
      },
      '_');
  if (folder.find_first_of(".-") == 0) folder[0] = '_';
  const bool is_taken = std::set<std::string>{".csv", ".html", ".json", ".lock", ".runs"}.contains(
      lower_case(fs::path(folder).extension().string()));
  return folder == name && !is_taken && !name.empty() ? folder : fmt::format("{}-{:08x}", folder, checksum(name) >> 32);
}

}  // namespace

MemberList list_members(const std::vector<std::string>& files, const std::optional<io::TableSource>& source,
                        const std::vector<std::string>& overrides) {
  const std::optional<io::Columns> columns =
      source ? std::optional(io::open_table(*source, io::override_table(*source))) : std::nullopt;
  const Table* table = columns ? &columns->table() : nullptr;
  if (const std::size_t count = files.size() * (table != nullptr ? table->rows() : 1); count > most_members) {
    throw InputError(fmt::format("the batch has {} studies, past the limit of {}", count, most_members));
  }
  std::map<std::string, std::size_t> stems;
  for (const fs::path file : files) ++stems[lower_case(file.stem().string())];

  std::vector<Member> members;
  for (const std::string& file : files) {
    const fs::path path = fs::path(file).lexically_normal().replace_extension();
    const Member study{.name = stems[lower_case(fs::path(file).stem().string())] > 1 ? path : path.filename(),
                       .file = file,
                       .overrides = overrides};
    columns ? add_rows(*columns, study, files.size() > 1, members) : members.push_back(study);
  }
  std::set<std::string> folders;
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (folders.insert(lower_case(members[i].folder = folder_of(members[i].name))).second) continue;
    const std::string problem = fmt::format(
        "two studies are named '{}', whatever the letter case, but each needs a folder of its own", members[i].name);
    if (table != nullptr) table->fail(i % table->rows(), problem);
    throw InputError(problem);
  }
  return {members, columns ? std::optional(columns->summary()) : std::nullopt};
}

}  // namespace rbmo::batch
