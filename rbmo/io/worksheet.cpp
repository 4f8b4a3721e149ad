#include "rbmo/io/worksheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <map>
#include <utility>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

/// A cell's place, counted from 1. A part that the reference lacks is 0.
struct Reference {
  std::size_t column = 0, line = 0;
};

std::size_t whole_number(std::string_view text) {
  const double value = parse_number(text).value_or(0);
  constexpr double largest_index = 1e9;  // Beyond any row or string of a workbook, and safe to convert.
  return value >= 0 && value < largest_index ? static_cast<std::size_t>(value) : 0;
}

Reference reference_of(std::string_view text) {
  Reference reference;
  std::size_t at = 0;
  for (; at < std::min<std::size_t>(text.size(), 3) && text[at] >= 'A' && text[at] <= 'Z'; ++at) {
    reference.column = 26 * reference.column + static_cast<std::size_t>(text[at] - 'A' + 1);
  }
  reference.line = whole_number(text.substr(at));
  return reference;
}

std::string date_text(double serial, bool from_1904) {
  using namespace std::chrono;
  constexpr double last_serial = 2'958'465;  // 31 December 9999.
  if (serial < 0 || serial > last_serial) return "########";
  // The 1900 system counts a 29 February 1900 that never was.
  const sys_days start = from_1904 ? sys_days(1904y / 1 / 1) : sys_days(1899y / 12 / (serial < 60 ? 31 : 30));
  const year_month_day date(start + days(static_cast<int>(serial)));
  return fmt::format("{}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
}

Cell unsaved_formula() { return {"a formula with no saved value", Cell::Kind::unsaved_formula}; }

class WorksheetReader {
 public:
  WorksheetReader(const WorkbookContext& context, Sheet& sheet) : context_(context), sheet_(sheet) {}

  void start(const XmlTag& tag) {
    inline_text_.start(tag);
    if (tag.name == "row" && tag.parent == "sheetData") {
      row_ = {.line = std::max(row_.line + 1, whole_number(tag["r"])), .is_hidden = is_true(tag["hidden"])};
      column_ = 0;
    } else if (tag.name == "c") {
      column_ = std::max(column_ + 1, reference_of(tag["r"]).column);
      open_ = {.type = std::string(tag["t"]), .style = whole_number(tag["s"])};
    } else if (tag.name == "mergeCell") {
      const std::string_view range = tag["ref"];
      merged_ranges_.emplace_back(reference_of(range.substr(0, range.find(':'))),
                                  reference_of(range.substr(range.find(':') + 1)));
    }
  }

  void end(std::string_view name, std::string_view text) {
    inline_text_.end(name, text);
    if (name == "v") open_.value = trimmed(text);
    if (name == "f") open_.has_formula = true;
    if (name == "c") add_cell();
    if (name != "row") return;
    row_.is_comment = row_[0].text.starts_with("# ") && !row_[0].text.starts_with("# of ");
    if (row_.is_comment) row_.cells[0] = Cell::of_text(row_[0].text.substr(2));
    sheet_.add(std::exchange(row_, Row{.line = row_.line}));
  }

  void finish() {
    for (const auto& [column, formulas] : formulas_) check_zeros(column, formulas);
    for (const auto& [first, last] : merged_ranges_) fill(first, last);
  }

 private:
  struct OpenCell {
    std::string type, value;
    std::size_t style = 0;
    bool has_formula = false;
  };

  /// The values saved for the formulas of one column.
  struct Formulas {
    std::vector<std::size_t> zero_lines;
    bool has_other_value = false;
  };

  Cell value_of_cell() {
    const std::string text = inline_text_.take();
    if (open_.type == "inlineStr") return Cell::of_text(text);
    if (open_.value.empty()) return open_.has_formula && open_.type != "str" ? unsaved_formula() : Cell();
    if (open_.type == "b") return Cell::of_text(is_true(open_.value) ? "true" : "false");
    if (open_.type == "e") return {open_.value, Cell::Kind::malformed};
    if (open_.type == "d") return {open_.value, Cell::Kind::date};
    const std::optional<double> number = parse_number(open_.value);
    if (open_.type == "s") {
      if (!number || *number < 0 || *number >= static_cast<double>(context_.shared_strings.size())) {
        throw InputError("a cell refers to a text that it does not hold");
      }
      return context_.shared_strings[static_cast<std::size_t>(*number)];
    }
    if (open_.type == "str" || !number) return Cell::of_text(open_.value);
    const Cell::Kind kind = open_.style < context_.styles.size() ? context_.styles[open_.style] : Cell::Kind::number;
    return {kind == Cell::Kind::date ? date_text(*number, context_.dates_from_1904) : open_.value, kind};
  }

  void add_cell() {
    Cell cell = value_of_cell();
    if (cell.text.empty()) return;
    if (column_ > most_table_columns) throw InputError(fmt::format("it has over {} columns", most_table_columns));
    if (open_.has_formula && cell.kind != Cell::Kind::unsaved_formula) {
      Formulas& formulas = formulas_[column_ - 1];
      if (open_.type != "b" && open_.type != "s" && parse_number(open_.value) == 0.0) {
        formulas.zero_lines.push_back(row_.line);
      } else {
        formulas.has_other_value = true;
      }
    }
    sheet_.charge(row_.line, 0, cell.text.size());
    row_.cells.resize(std::max<std::size_t>(column_, 1));
    row_.cells.back() = std::move(cell);
  }

  std::vector<Row>::iterator row_from(std::size_t line) {
    return std::ranges::lower_bound(sheet_.rows, line, {}, &Row::line);
  }

  /// A writer that cannot work out formulas, such as XlsxWriter, saves 0 for each.
  void check_zeros(std::size_t column, const Formulas& formulas) {
    if (formulas.zero_lines.empty()) return;
    if (context_.awaits_calculation && !formulas.has_other_value) {
      for (const std::size_t line : formulas.zero_lines) {
        const auto row = row_from(line);
        if (row != sheet_.rows.end() && column < row->cells.size()) row->cells[column] = unsaved_formula();
      }
      return;
    }
    const auto has_other_value = [](const auto& entry) { return entry.second.has_other_value; };
    if (context_.awaits_calculation || std::ranges::none_of(formulas_, has_other_value)) {
      sheet_.warnings.push_back(
          fmt::format("{}: the formula in column {} is saved as 0, which may stand for a value that was never worked "
                      "out; if so, open the workbook in a spreadsheet program, recalculate it and save it",
                      sheet_.where(formulas.zero_lines.front()), column + 1));
    }
  }

  /// A merged range shows its first cell over all of its cells.
  void fill(const Reference& first, const Reference& last) {
    auto row = row_from(first.line);
    if (first.column == 0 || last.column < first.column || last.column > most_table_columns) return;
    if (row == sheet_.rows.end() || row->line != first.line) return;
    Cell copy = (*row)[first.column - 1];
    if (copy.text.empty()) return;
    copy.is_merged = true;
    const std::size_t width = last.column - first.column + 1;
    for (; row != sheet_.rows.end() && row->line <= last.line; ++row) {
      const std::size_t size = std::max(row->cells.size(), last.column);
      sheet_.charge(row->line, std::max(width, size - row->cells.size()), width * copy.text.size());
      row->cells.resize(size);
      const std::size_t from = row->line == first.line ? first.column : first.column - 1;
      for (std::size_t column = from; column < last.column; ++column) row->cells[column] = copy;
    }
  }

  const WorkbookContext& context_;
  Sheet& sheet_;
  Row row_;
  std::size_t column_ = 0;  // Counted from 1.
  OpenCell open_;
  RichText inline_text_;
  std::map<std::size_t, Formulas> formulas_;
  std::vector<std::pair<Reference, Reference>> merged_ranges_;
};

}  // namespace

void RichText::start(const XmlTag& tag) {
  if (tag.name == "t") is_phonetic_ = tag.parent == "rPh";
}

void RichText::end(std::string_view name, std::string_view text) {
  if (name == "t" && !is_phonetic_) text_ += text;
}

std::string RichText::take() {
  constexpr std::size_t escape_length = 7;  // As in _x000D_.
  std::string plain;
  for (std::size_t at = 0; at < text_.size(); ++at) {
    const std::string_view next = std::string_view(text_).substr(at, escape_length);
    unsigned code = 0;
    const bool is_escape = next.size() == escape_length && next.starts_with("_x00") && next.back() == '_' &&
                           std::from_chars(&next[4], &next[6], code, 16).ptr == &next[6] && code > 0 && code < 0x80;
    plain += is_escape ? static_cast<char>(code) : text_[at];
    if (is_escape) at += escape_length - 1;
  }
  text_.clear();
  return plain;
}

void read_worksheet(std::string_view document, const WorkbookContext& context, Sheet& sheet) {
  WorksheetReader reader(context, sheet);
  parse_xml(document, {[&](const XmlTag& tag) { reader.start(tag); },
                       [&](std::string_view name, std::string_view text) { reader.end(name, text); }});
  reader.finish();
}

}  // namespace rbmo::io
