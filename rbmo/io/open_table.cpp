#include "rbmo/io/open_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/io/cell_date.hpp"
#include "rbmo/io/delimited_text.hpp"
#include "rbmo/io/workbook.hpp"

namespace rbmo::io {
namespace {

/// How one sheet of a workbook fits the kind of table that is wanted.
struct SheetFit {
  enum Rank { none, by_position, by_header };

  std::string name;
  Rank rank = none;
  std::size_t numeric_rows = 0;
  std::string fault;  // Why it does not fit.
};

template <class Predicate>
std::vector<std::string> names_of(const std::vector<SheetFit>& fits, const Predicate& is_wanted) {
  std::vector<std::string> names;
  for (const SheetFit& fit : fits) {
    if (is_wanted(fit)) names.push_back("'" + fit.name + "'");
  }
  return names;
}

/// Throws the fault of the sheet that is most likely the data.
[[noreturn]] void refuse_all(const std::vector<SheetFit>& fits, const TableSource& source) {
  const std::string& fault = std::ranges::max_element(fits, {}, &SheetFit::numeric_rows)->fault;
  if (fits.size() == 1) throw InputError(fault);
  throw InputError(fmt::format("{}\n  no other sheet fits either; to choose one, use {}", fault, source.sheet_syntax));
}

/// The one visible sheet that fits best. A cover sheet may hold numbers too, so position alone must leave no doubt.
Columns choose_sheet(Workbook& workbook, const std::string& file, const TableSource& source, const TableKind& kind) {
  std::vector<SheetFit> fits;
  std::optional<Columns> best;
  std::size_t chosen = 0;
  for (const Workbook::Entry& entry : workbook.entries()) {
    if (entry.is_hidden) continue;
    SheetFit& fit = fits.emplace_back(SheetFit{.name = entry.name, .numeric_rows = most_table_rows});
    try {
      Sheet sheet = workbook.read(entry);
      fit.numeric_rows = static_cast<std::size_t>(std::ranges::count_if(sheet.rows, &Row::has_number));
      Columns columns = read_sheet(std::move(sheet), source, kind);
      fit.rank = columns.is_guessed() ? SheetFit::by_position : SheetFit::by_header;
      const auto order = [](const SheetFit& own) { return std::pair(own.rank, own.numeric_rows); };
      if (best && order(fit) <= order(fits[chosen])) continue;
      best = std::move(columns);
      chosen = fits.size() - 1;
    } catch (const InputError& error) {
      fit.fault = error.what();
    }
  }
  if (fits.empty()) throw InputError(fmt::format("{}: every sheet is hidden; use {}", file, source.sheet_syntax));
  if (!best) refuse_all(fits, source);

  const SheetFit& winner = fits[chosen];
  const bool is_by_header = winner.rank == SheetFit::by_header;
  const std::vector<std::string> rivals = names_of(fits, [&](const SheetFit& fit) {
    if (&fit == &winner || is_by_header) return fit.rank == winner.rank;
    return (fit.rank == winner.rank && fit.numeric_rows > 1) || fit.numeric_rows >= winner.numeric_rows;
  });
  if (rivals.size() > 1) {
    throw InputError(fmt::format("{}: the sheets {} could each hold the table; choose one with {}", file,
                                 list_words(rivals, "and"), source.sheet_syntax));
  }
  const std::vector<std::string> others = names_of(fits, [&](const SheetFit& fit) {
    return &fit != &winner && fit.numeric_rows > 1 && (!is_by_header || fit.numeric_rows >= winner.numeric_rows);
  });
  if (!others.empty()) {
    best->warn(fmt::format("this sheet is read, and not {}; to choose another, use {}", list_words(others),
                           source.sheet_syntax));
  }
  return std::move(*best);
}

/// Whether the sheet ends with a header of times or dates, and has nothing above it that could be a row of data.
bool is_header_alone(const Sheet& sheet, const std::vector<std::string>& wanted) {
  const auto is_value = [](const Cell& cell) { return cell.is_number() || cell_date(cell.text).has_form; };
  const auto is_heading = [&](const Cell& cell) {
    const Quantity quantity = meaning_of(cell.text).quantity;
    return quantity == Quantity::date || std::ranges::count(time_role.quantities, quantity) > 0 ||
           std::ranges::any_of(wanted, [&](const std::string& name) { return is_name_for(name, cell.text); });
  };
  const Row* last = nullptr;
  for (const Row& row : sheet.rows) {
    if (row.is_comment) continue;
    if (std::ranges::any_of(row.cells, is_value) || (last != nullptr && last->cells.size() > 2)) return false;
    last = &row;
  }
  return last != nullptr && std::ranges::any_of(last->cells, is_heading);
}

}  // namespace

TableKind table_of(const std::vector<Role>& roles) {
  std::vector<std::string> names;
  for (const Role& role : roles) names.push_back(role.name);
  return {roles, [names](Columns& columns) {
            columns.need(names);
            columns.warn_of_unused(names);
          }};
}

Columns read_sheet(Sheet sheet, const TableSource& source, const TableKind& kind) {
  std::vector<std::string> wanted;
  for (const auto& [role, header] : source.columns) {
    if (!parse_number(header)) wanted.push_back(header);
  }
  if (kind.may_be_empty && !kind.find_header && is_header_alone(sheet, wanted)) {
    TableSource unnamed = source;
    unnamed.columns.clear();
    return {Table(std::move(sheet), {}, source.time_unit), std::move(unnamed), kind.roles};
  }
  Layout layout = kind.find_header ? layout_below(sheet, kind.find_header(sheet)) : find_layout(sheet, wanted);
  if (layout.data_rows.empty() && !(kind.may_be_empty && kind.find_header))
    throw InputError(sheet.file + ": the table has no row below its header");
  Columns columns(Table(std::move(sheet), std::move(layout), source.time_unit), source, kind.roles);
  if (kind.find_columns) kind.find_columns(columns);
  return columns;
}

Columns parse_table(std::string_view bytes, const TableSource& source, const TableKind& kind) {
  const std::string file = source.file.lexically_normal().string();
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(fmt::format("{} is an xls workbook, or has a password: save it as xlsx or CSV", file));
  }
  if (!is_workbook(bytes)) {
    if (source.sheet)
      throw InputError(fmt::format("{} is not a workbook, so it has no sheet '{}'", file, *source.sheet));
    return read_sheet(split_text(decode_text(bytes, file), file), source, kind);
  }
  Workbook workbook(bytes, file);
  if (!source.sheet) return choose_sheet(workbook, file, source, kind);
  return read_sheet(workbook.read(named_sheet(workbook, file, *source.sheet)), source, kind);
}

Columns open_table(const TableSource& source, const TableKind& kind) {
  return parse_table(read_bytes(source.file, most_table_bytes), source, kind);
}

}  // namespace rbmo::io
