#include "rbmo/io/header_search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>

#include "libcore/text.hpp"
#include "rbmo/io/units.hpp"
#include "rbmo/io/vocabulary.hpp"

namespace rbmo::io {
namespace {

/// A solver's log or a test rig's settings may be this long above the header.
constexpr std::size_t most_rows_with_words = 2000;
/// Nor are more cells than this searched for meaning, which is slow beside reading numbers.
constexpr std::size_t most_searched_cells = 100'000;
/// More whole rows of numbers than this above a header are a table of their own, and not details of the test.
constexpr std::size_t most_numeric_details = 2;

/// Whether a word of the text is a number, as in "about 5" and "5 mm", but not in "R=0.5" or "gauge1".
bool has_number_as_word(const Cell& cell) {
  return std::ranges::any_of(split(cell.text, ' '),
                             [](const std::string& word) { return Cell::of_text(word).is_number(); }) &&
         cell.text.find('=') == std::string::npos;
}

std::vector<std::string> texts_of(const Row& row) {
  std::vector<std::string> texts;
  for (const Cell& cell : row.cells) texts.push_back(with_plain_spaces(cell.text));
  return texts;
}

/// Whether words such as "clear" below this row are results, and not headers.
bool heads_results(const Row& row) {
  return std::ranges::any_of(row.cells, [](const Cell& cell) {
    const Quantity quantity = meaning_of(cell.text).quantity;
    return quantity == Quantity::found || quantity == Quantity::result || quantity == Quantity::size;
  });
}

class HeaderFinder {
 public:
  HeaderFinder(Sheet& sheet, const std::vector<std::string>& wanted) : sheet_(sheet), wanted_(wanted) {
    for (std::size_t cells = 0;
         searched_ < std::min(sheet.rows.size(), most_rows_with_words) && cells < most_searched_cells;) {
      cells += sheet.rows[searched_++].cells.size();
    }
  }

  HeaderSearch find() {
    const std::optional<std::size_t> best = most_meaningful_row();
    shape_ = best ? shape_of(sheet_, *best + 1, sheet_.rows[*best]) : DataShape();
    if (shape_.numeric.empty()) {
      const bool is_table_of_words = best && *best + 1 < sheet_.rows.size() && shape_.fits(sheet_.rows[*best + 1]) &&
                                     std::ranges::any_of(sheet_.rows[*best + 1].cells, [](const Cell& cell) {
                                       return result_word(cell.text).has_value();
                                     });
      if (is_table_of_words) {
        adopt(*best);
        return {shape_, layout_, first_row_};
      }
      shape_ = shape_of(sheet_, 0, {});
    }
    if (shape_.numeric.empty()) return {shape_, layout_, sheet_.rows.size()};
    scan();
    if (layout_.headers.empty()) look_above_the_data();
    return {shape_, layout_, first_row_};
  }

 private:
  [[nodiscard]] bool is_known(const std::string& header) const {
    if (std::ranges::any_of(wanted_, [&](const std::string& name) { return is_name_for(name, header); })) return true;
    const auto [quantity, is_from_unit] = meaning_of(header);
    return !is_from_unit && quantity != Quantity::unknown && quantity != Quantity::index &&
           quantity != Quantity::date && quantity != Quantity::other;
  }

  /// How many of the headers mean something.
  [[nodiscard]] std::size_t score(const std::vector<std::string>& headers) const {
    return static_cast<std::size_t>(std::ranges::count_if(headers, [&](const auto& text) { return is_known(text); }));
  }

  /// Whether the headers found so far are beyond doubt: two mean something, or the only one that matters does.
  [[nodiscard]] bool is_certain() const {
    return !header_has_numbers_ && score_ >= std::min<std::size_t>(shape_.numeric.size(), 2);
  }

  [[nodiscard]] bool is_title(const Row& row) const {
    const auto own_cells =
        std::ranges::count_if(row.cells, [](const Cell& c) { return !c.text.empty() && !c.is_merged; });
    if (own_cells == 1 && row.cells.size() > 1 && row.cells.back().is_merged) return true;
    const bool may_be_sentence = sheet_.separator == ' ' || row.cells.size() == 1 || row.is_comment;
    return may_be_sentence && std::ranges::any_of(row.cells, [&](const Cell& cell) {
             return is_prose(cell.text) && std::ranges::count(wanted_, cell.text) == 0;
           });
  }

  [[nodiscard]] std::optional<std::size_t> most_meaningful_row() const {
    std::optional<std::size_t> best;
    std::size_t most = 0, whole_rows = 0;
    for (std::size_t i = 0; i < searched_; ++i) {
      const Row& row = sheet_.rows[i];
      const bool is_whole = !row.is_comment && row.has_number() && std::ranges::none_of(row.cells, &Cell::is_word);
      if (is_whole && ++whole_rows > most_numeric_details) break;
      if (row.is_comment || row.has_number() || is_title(row)) continue;
      const auto is_result = [](const Cell& cell) { return result_word(cell.text).has_value(); };
      if (best && heads_results(sheet_.rows[*best]) && std::ranges::any_of(row.cells, is_result)) continue;
      const bool has_rows_below = i + 1 < sheet_.rows.size();
      if (const std::size_t own = score(texts_of(row)); own > most && has_rows_below) {
        most = own;
        best = i;
      }
    }
    return best;
  }

  /// Whether it has words over the columns of numbers, and no number.
  [[nodiscard]] bool is_header_like(const Row& row) const {
    if (row.has_number() || (sheet_.separator == ' ' && row.cells.size() != shape_.width) || is_title(row))
      return false;
    const auto words = static_cast<std::size_t>(
        std::ranges::count_if(shape_.numeric, [&](std::size_t column) { return row[column].is_word(); }));
    const std::size_t needed = shape_.numeric.size() - (shape_.numeric.size() > 2 ? 1 : 0);  // An index has no name.
    const auto filled = std::ranges::count_if(row.cells, [](const Cell& cell) { return !cell.text.empty(); });
    return words >= needed ||
           (words > 0 && (filled > 1 || row.cells.size() == shape_.width) && score(texts_of(row)) > 0);
  }

  /// Whether it is a header with numbers for names, as "dK,0,0.5" and "cycles,1,2,3" are.
  [[nodiscard]] bool is_header_with_numbers(const Row& row) const {
    if (!row.has_number() || !row[shape_.numeric[0]].is_word() || row.cells.size() != shape_.width) return false;
    const Quantity first = meaning_of(row[shape_.numeric[0]].text).quantity;
    const bool names_axis = first == Quantity::growth_rate || first == Quantity::stress_intensity_range;
    if (shape_.width <= 2) return names_axis;
    const bool is_axis = names_axis || first == Quantity::time || first == Quantity::cycles || first == Quantity::size;
    return is_axis || (layout_.headers.empty() && sheet_.separator != ' ');
  }

  [[nodiscard]] bool is_units_row(const Row& row) const {
    if (row.is_comment || row.has_number()) return false;
    const bool are_dashes =
        std::ranges::all_of(row.cells, [](const Cell& cell) { return cell.text == "-" || cell.text.empty(); });
    if (!are_dashes && std::ranges::none_of(row.cells, &Cell::is_word)) return false;
    return std::ranges::all_of(shape_.numeric, [&](std::size_t column) { return is_unit_or_rule(row[column].text); }) &&
           (are_dashes || std::ranges::any_of(shape_.numeric, [&](std::size_t c) { return row[c].is_word(); }));
  }

  /// Whether a row right below the header goes on with it, as "stress,stress" does below "max,min".
  [[nodiscard]] bool continues_header(const Row& row) const {
    const std::vector<std::string> texts = texts_of(row);
    if (is_units_row(row)) return score_ > 0 || score(texts) == 0;
    if (!is_header_like(row) || shape_.fits(row) || score_ == 0) return false;
    // "about 5" is a fault in the first row of data.
    if (std::ranges::any_of(shape_.numeric, [&](std::size_t column) { return has_number_as_word(row[column]); }))
      return false;
    if (shape_.numeric.size() == 1) return layout_.headers.size() == 1 && score(texts) == 1;
    std::set<std::string> names;
    for (const std::size_t column : shape_.numeric) {
      const std::string& text = row[column].text;
      const bool is_unit = is_unit_or_rule(text) && !is_known(text);
      if (is_unit || row[column].is_merged || !names.insert(text).second) return true;
    }
    return score_ >= std::max<std::size_t>(score(texts), 2);
  }

  void adopt(std::size_t index) {
    layout_.header_rows.push_back(layout_.headers = texts_of(sheet_.rows[index]));
    header_has_numbers_ = sheet_.rows[index].has_number();
    score_ = score(layout_.headers);
    first_row_ = index + 1;
    data_rows_ = whole_rows_ = 0;
  }

  void extend(std::size_t index) {
    const Row& row = sheet_.rows[index];
    const bool are_units = is_units_row(row);
    const std::vector<std::string>& texts = layout_.header_rows.emplace_back(texts_of(row));
    for (std::size_t column = 0; column < texts.size(); ++column) {
      const std::string& text = texts[column];
      if (text.find_first_not_of("-=_:") == std::string::npos) continue;
      layout_.headers.resize(std::max(layout_.headers.size(), column + 1));
      std::string& header = layout_.headers[column];
      if (header == text) continue;
      // Below "Stress", "min" is the minimum and not a unit of time.
      const bool needs_brackets =
          text.find_first_of("([") != 0 && (are_units || (is_unit_or_rule(text) && !is_known(text)));
      header += header.empty() ? text : needs_brackets ? " (" + text + ")" : " " + text;
    }
    score_ = score(layout_.headers);
    first_row_ = index + 1;
  }

  /// Whether the rows down to this one were only details of the test, and the table starts here.
  [[nodiscard]] bool starts_table(const Row& row) const {
    if (is_header_with_numbers(row)) return data_rows_ == 0 && !is_certain();
    if (!is_header_like(row) || std::ranges::all_of(row.cells, [](const Cell& cell) {
          return cell.text.find_first_not_of("-=_:") == std::string::npos;
        })) {
      return false;
    }
    const std::vector<std::string> texts = texts_of(row);
    if (texts == layout_.headers || (shape_.fits(row) && is_certain())) return false;
    const std::size_t own = score(texts);
    if (data_rows_ > 0) return own > score_ && !(is_certain() && data_rows_ > most_numeric_details);
    return !is_certain() || own > score_;
  }

  void scan() {
    for (std::size_t i = 0; i < searched_ && whole_rows_ <= most_numeric_details; ++i) {
      const Row& row = sheet_.rows[i];
      if (row.is_comment) continue;
      if (!layout_.headers.empty() && i == first_row_ && continues_header(row)) {
        extend(i);
      } else if (starts_table(row)) {
        if (whole_rows_ > 0) {
          sheet_.warnings.push_back(
              fmt::format("{}: this row is the header, so the numbers above it are left out", sheet_.where(row.line)));
        }
        adopt(i);
      } else if (row.has_number() && shape_.fits(row)) {
        ++data_rows_;
        if (row[0].is_number() && std::ranges::none_of(row.cells, &Cell::is_word)) ++whole_rows_;
      }
    }
    // Words that mean nothing, with more lines of text below them, are a title.
    if (score_ == 0 && first_row_ < sheet_.rows.size() && sheet_.separator == ' ' &&
        !sheet_.rows[first_row_].is_comment && !shape_.fits(sheet_.rows[first_row_])) {
      layout_.headers.clear();
    }
  }

  /// Without a header the data start at the first row that looks like them. A comment above may be their header.
  void look_above_the_data() {
    const std::size_t lead = shape_.numeric[0];
    const auto is_data = [&](const Row& row) {
      if (row.is_comment || row[lead].is_word() || shape_.is_remark(row, sheet_.separator)) return false;
      return row.cells.size() > 1 ? !is_units_row(row) && !is_title(row) : shape_.width == 1 || row[0].is_number();
    };
    const auto first = static_cast<std::size_t>(std::ranges::find_if(sheet_.rows, is_data) - sheet_.rows.begin());
    for (std::size_t i = 0; i < first; ++i) {
      if (i >= searched_ && i + 1 < first) continue;
      const Row& row = sheet_.rows[i];
      const std::size_t own = row.has_number() || is_title(row) ? 0 : score(texts_of(row));
      if ((row.is_comment || i >= searched_) && is_header_like(row) && row.cells.size() >= shape_.width) {
        if (own > 0 && own >= score_) {
          adopt(i);
        } else {
          layout_.header_rows.push_back(texts_of(row));
        }
      } else if (own > 0 && (i + 1 == first || own > 1)) {
        layout_.unmatched_header_line = row.line;
      } else if (i + 1 == first && !row.is_comment && row.has_number() && row.cells.size() == shape_.width) {
        sheet_.warnings.push_back(fmt::format("{}: this row starts with '{}', so it is taken for a title",
                                              sheet_.where(row.line), row[lead].text.substr(0, longest_cell_quote)));
      }
    }
    first_row_ = first;
  }

  Sheet& sheet_;
  const std::vector<std::string>& wanted_;
  DataShape shape_;
  Layout layout_;
  std::size_t searched_ = 0;  // How many of the first rows may be the header.
  std::size_t first_row_ = 0, score_ = 0;
  bool header_has_numbers_ = false;
  std::size_t data_rows_ = 0, whole_rows_ = 0;  // Below the header so far: rows that fit, and rows of numbers alone.
};

}  // namespace

HeaderSearch search_header(Sheet& sheet, const std::vector<std::string>& wanted) {
  return HeaderFinder(sheet, wanted).find();
}

}  // namespace rbmo::io
