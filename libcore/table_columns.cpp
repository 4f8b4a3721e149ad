#include "libcore/table_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <optional>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo {
namespace {

std::optional<std::size_t> named_column(const Table& table, const ColumnWords& words) {
  if (const auto column = table.find_column(words.front())) return column;
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table.headers().size(); ++column) {
    const std::string& header = table.headers()[column];
    const std::string start = header.substr(0, header.find_first_of(" _.,(["));
    const auto names_it = [&](const std::string& word) { return boost::iequals(start, word); };
    if (std::ranges::any_of(words, names_it) && table.is_numeric(column)) found.push_back(column);
  }
  if (found.size() != 1) return {};
  return found.front();
}

}  // namespace

std::vector<std::size_t> find_columns(const Table& table, const std::vector<ColumnWords>& quantities) {
  std::vector<std::optional<std::size_t>> named;
  std::vector<std::string> names;
  for (const ColumnWords& words : quantities) {
    const auto column = named_column(table, words);
    named.push_back(std::ranges::count(named, column) == 0 ? column : std::nullopt);
    names.push_back(words.front());
  }
  const auto wanted = static_cast<std::size_t>(std::ranges::count(named, std::optional<std::size_t>()));
  std::vector<std::size_t> left;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(named, std::optional(column)) == 0) left.push_back(column);
  }
  if (left.size() > wanted) {
    std::erase_if(left, [&](std::size_t column) {
      const bool is_index = column == 0 && !table.headers().empty() && table.headers()[0].empty();
      return is_index || !table.is_numeric(column);
    });
  }
  if (wanted > 0 && left.size() != wanted) {
    const std::size_t count = quantities.size() - wanted + left.size();
    throw InputError(fmt::format("{}: the table has {} column{} of numbers, but it must have {}: {}{}", table.name(),
                                 count, count == 1 ? "" : "s", names.size(), list_words(names, "and"),
                                 left.size() > wanted ? "; a header with these names picks them from among more" : ""));
  }
  std::vector<std::size_t> columns;
  auto next = left.begin();
  for (const auto& column : named) columns.push_back(column ? *column : *next++);
  return columns;
}

}  // namespace rbmo
