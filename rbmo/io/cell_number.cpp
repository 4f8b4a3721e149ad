#include "rbmo/io/cell_number.hpp"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <string>

#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

/// "1,234,567" with any one of these marks between the groups.
bool is_grouped(std::string_view digits, std::string_view marks) {
  const std::size_t first = digits.find_first_of(marks);
  if (first == 0 || first > 3 || digits.front() == '0' || (digits.size() - first) % 4 != 0) return false;
  for (std::size_t i = first; i < digits.size(); ++i) {
    if ((digits[i] == digits[first]) != ((i - first) % 4 == 0)) return false;
  }
  return true;
}

std::optional<double> read_with(std::string text, char decimal) {
  const std::string_view marks = decimal == '.' ? ", '" : ". '";
  const std::size_t start = text.find_first_not_of("+-");
  if (start == std::string::npos) return {};
  if (text.find_first_of(marks) != std::string::npos) {
    const std::size_t end = std::min(text.find(decimal), text.size());
    if (text.find_first_of(marks, end) != std::string::npos || text.find('e') != std::string::npos) return {};
    if (!is_grouped(std::string_view(text).substr(start, end - start), marks)) return {};
    const char mark = text[text.find_first_of(marks)];
    std::erase(text, mark);
  }
  std::ranges::replace(text, decimal, '.');
  // Fortran drops the letter from an exponent of three digits.
  const std::size_t sign = text.find_first_of("+-", start);
  if (sign != std::string::npos && sign + 4 == text.size() && text.find('.') < sign && text[sign - 1] != 'e') {
    text.insert(sign, 1, 'e');
  }
  return parse_number(text);
}

}  // namespace

CellNumber cell_number(std::string_view cell) {
  constexpr std::size_t longest_number = 100;  // No program writes a longer one, and long text is slow to try.
  if (cell.size() > longest_number) return {};
  if (cell.find('.') == std::string_view::npos) {
    if (const auto whole = parse_number(cell)) return {whole, whole};
  }
  std::string text(cell);
  if (std::ranges::any_of(text, [](unsigned char c) { return c >= 0x80; })) {
    for (const char* minus : {"\u2212", "\u2013"}) boost::replace_all(text, minus, "-");
    for (const char* space : {"\u00A0", "\u202F", "\u2009"}) boost::replace_all(text, space, " ");
    boost::replace_all(text, "\u2019", "'");
    for (char plain = '+'; plain <= '9'; ++plain) {  // Their full-width forms, from U+FF0B on.
      boost::replace_all(text, std::string{'\xEF', '\xBC', static_cast<char>(plain + 0x60)}, std::string(1, plain));
    }
  }
  std::ranges::replace_if(
      text, [](char c) { return c == 'D' || c == 'd' || c == 'E'; }, 'e');
  return {read_with(text, '.'), read_with(text, ',')};
}

bool starts_with_error(std::string_view text) {
  const std::size_t end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  if (!text.starts_with('#') || end < 3) return false;
  return text.starts_with("#N/A") || text.starts_with("#NV") ||
         (end < text.size() && (text[end] == '!' || text[end] == '?'));
}

bool is_missing_mark(std::string_view cell) {
  constexpr std::array marks = {"", "na", "n/a", "#n/a", "n.a.", "nan", "-nan", "null", "none", "-", "--", "?", "."};
  return cell.size() <= 4 && std::ranges::count(marks, lower_case(cell)) > 0;
}

}  // namespace rbmo::io
