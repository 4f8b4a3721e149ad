#include "rbmo/io/delimited_text.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "rbmo/io/cell_number.hpp"

namespace rbmo::io {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

/// What follows the mark of a comment, if the line is one.
std::optional<std::string_view> comment_of(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with("```")) return "";
  if (starts_with_error(line) || !(line.starts_with("//") || line.find_first_of("#%!") == 0)) return {};
  return line.substr(std::min(line.find_first_not_of("#%!/"), line.size()));
}

/// Takes a cell in quotes from the front of the text. A quote that does not close a whole cell is a plain character.
std::optional<std::string> take_quoted(std::string_view& text, std::string_view ends) {
  if (!text.starts_with('"')) return {};
  std::string cell;
  for (std::size_t from = 1, quote = 0; (quote = text.find('"', from)) != npos; from = quote + 2) {
    cell += text.substr(from, quote - from);
    if (text.substr(quote).starts_with("\"\"")) {
      cell += '"';
      continue;
    }
    const std::size_t end = std::min(text.find_first_of(ends, quote), text.size());
    if (!trimmed(text.substr(quote + 1, end - quote - 1)).empty()) return {};
    text.remove_prefix(end);
    return cell;
  }
  return {};
}

/// Takes one row from the front of the text. Quotes may carry it over several lines.
std::vector<std::string> take_row(std::string_view& text, char separator) {
  const std::string ends = separator == ' ' ? std::string(" \t\n") : std::string{separator, '\n'};
  std::vector<std::string> cells;
  while (cells.size() <= most_table_columns) {
    text.remove_prefix(std::min(text.find_first_not_of(separator == '\t' ? " " : " \t"), text.size()));
    std::optional<std::string> cell = take_quoted(text, ends);
    if (!cell) {
      const std::string_view plain = text.substr(0, text.find_first_of(ends));
      const std::size_t remark = separator == ' ' ? (plain == "#" || plain == "!" ? 0 : npos) : plain.find(" # ");
      const bool has_remark = remark != npos && (remark == 0 || cell_number(trimmed(plain.substr(0, remark))));
      cell = has_remark ? plain.substr(0, remark) : plain;
      text.remove_prefix(has_remark ? std::min(text.find('\n'), text.size()) : plain.size());
    }
    if (separator == ' ' && !cells.empty() && cell->find_first_of("([") == 0 && !cell_number(cells.back())) {
      cells.back() += " " + *cell;  // A unit belongs to the header before it.
    } else {
      cells.push_back(std::move(*cell));
    }
    const bool ends_row = text.empty() || text.front() == '\n';
    if (!text.empty()) text.remove_prefix(1);
    if (ends_row) break;
  }
  return cells;
}

std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells = take_row(line, separator);
  while (!cells.empty() && trimmed(cells.back()).empty()) cells.pop_back();
  return cells;
}

/// Some hundreds of the lines that look most like data, from all over the text.
std::vector<std::string_view> sample_lines(std::string_view text) {
  constexpr std::size_t sample_size = 500;  // Enough to tell the separator, and quick for a table of any length.
  const std::size_t stride = static_cast<std::size_t>(std::ranges::count(text, '\n')) / sample_size + 1;
  std::vector<std::string_view> words, with_digits, mostly_digits;
  for (std::size_t seen = 0; !text.empty();) {
    const std::string_view line = take_line(text);
    if (words.size() < sample_size && !trimmed(line).empty() && !comment_of(line)) words.push_back(line);
    if (std::ranges::none_of(line, is_digit) || comment_of(line) || seen++ % stride != 0) continue;
    with_digits.push_back(line);
    if (std::ranges::count_if(line, is_digit) > std::ranges::count_if(line, is_letter)) mostly_digits.push_back(line);
  }
  if (with_digits.empty()) return words;
  return mostly_digits.size() * 4 > with_digits.size() ? mostly_digits : with_digits;
}

/// Whether blanks, and not this separator, are what parts the numbers: "1,5 2,5", or tabs that only align.
bool blanks_split_better(const std::vector<std::string_view>& lines, char separator) {
  const auto is_number = [](const std::string& cell) { return static_cast<bool>(cell_number(cell)); };
  std::set<std::size_t> widths, blank_widths;
  for (const std::string_view line : lines) {
    const std::vector<std::string> cells = cells_of(line, separator), words = cells_of(line, ' ');
    widths.insert(cells.size());
    blank_widths.insert(words.size());
    if (!std::ranges::all_of(words, is_number)) continue;
    for (const std::string& cell : cells) {
      if (cells_of(cell, ' ').size() > 1 && (separator == ',' || !cell_number(trimmed(cell)))) return true;
    }
  }
  return separator == '\t' && widths.size() > 1 && blank_widths.size() == 1;
}

/// "1" on some lines and "0,9" on others: one column with decimal commas.
bool is_one_column(const std::vector<std::string_view>& lines) {
  const auto whole = std::ranges::count_if(lines, [](std::string_view line) { return line.find(',') == npos; });
  return whole > 0 && std::ranges::all_of(lines, [](std::string_view line) {
           return cell_number(trimmed(line)).with_comma.has_value();
         });
}

char find_separator(std::string_view text) {
  const std::vector<std::string_view> lines = sample_lines(text);
  for (const char separator : {';', '|', '\t', ','}) {
    const auto splits = [&](std::string_view line) { return take_row(line, separator).size() > 1; };
    if (2 * std::ranges::count_if(lines, splits) <= std::ssize(lines)) continue;
    if (separator == ';' || separator == '|') return separator;
    return blanks_split_better(lines, separator) || (separator == ',' && is_one_column(lines)) ? ' ' : separator;
  }
  return ' ';
}

Row row_of(std::size_t line, const std::vector<std::string>& texts, bool is_comment) {
  Row row{.line = line, .is_comment = is_comment};
  row.cells.reserve(texts.size());
  for (const std::string& text : texts) row.cells.push_back(Cell::of_text(text));
  return row;
}

/// The pieces of a line between tabs and runs of two blanks or more.
std::vector<std::string> phrases_of(std::string_view line) {
  std::vector<std::string> phrases;
  for (line = trimmed(line); !line.empty();) {
    std::size_t end = 0;
    while (end < line.size() && line[end] != '\t' && !line.substr(end).starts_with("  ")) ++end;
    phrases.emplace_back(line.substr(0, end));
    line = trimmed(line.substr(end));
  }
  return phrases;
}

/// The commonest number of cells in the lines that hold only numbers between blanks.
std::size_t usual_width(std::string_view text) {
  std::map<std::size_t, std::size_t> votes;
  for (const std::string_view line : sample_lines(text)) {
    const Row row = row_of(0, cells_of(line, ' '), false);
    if (std::ranges::all_of(row.cells, &Cell::is_number)) ++votes[row.cells.size()];
  }
  const auto most = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return most == votes.end() ? 0 : most->first;
}

}  // namespace

Sheet split_text(std::string_view text, const std::string& file) {
  Sheet sheet{.file = file};
  std::size_t line = 1;
  if (text.starts_with("sep=") && text.find('\n') == 5) {  // Excel's hint.
    sheet.separator = take_line(text).back();
    ++line;
  } else {
    sheet.separator = find_separator(text);
  }
  const std::size_t aligned_width = sheet.separator == ' ' ? usual_width(text) : 0;
  while (!text.empty()) {
    const std::string_view before = text, first_line = text.substr(0, text.find('\n'));
    const std::optional<std::string_view> comment = comment_of(first_line);
    if (comment) take_line(text);
    Row row = row_of(line, comment ? cells_of(*comment, sheet.separator) : take_row(text, sheet.separator),
                     comment.has_value());
    // Among aligned columns a header may have several words, as in "Flaw size   Life".
    if (aligned_width > 0 && row.cells.size() > aligned_width && !row.has_number()) {
      const std::vector<std::string> phrases = phrases_of(comment.value_or(first_line));
      if (phrases.size() == aligned_width) row = row_of(line, phrases, row.is_comment);
    }
    sheet.add(std::move(row));
    line += static_cast<std::size_t>(std::ranges::count(before.substr(0, before.size() - text.size()), '\n'));
  }
  return sheet;
}

}  // namespace rbmo::io
