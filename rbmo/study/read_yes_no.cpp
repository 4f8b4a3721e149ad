#include "rbmo/study/read_yes_no.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "libcore/text.hpp"

namespace rbmo::study {

bool read_yes_no(const Table& table, std::size_t row, std::size_t column) {
  static const std::set<std::string> yes = {"hit", "yes", "y", "true", "found"};
  static const std::set<std::string> no = {"miss", "no", "n", "false", "missed"};
  std::string word = table.text(row, column);
  for (char& c : word) c = c == ',' ? '.' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (yes.contains(word) || parse_number(word) == 1.0) return true;
  if (no.contains(word) || parse_number(word) == 0.0) return false;
  table.fail(row, fmt::format("'{}' in column {} must be 1 or 0, hit or miss, yes or no, or true or false",
                              table.text(row, column), column + 1));
}

}  // namespace rbmo::study
