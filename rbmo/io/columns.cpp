#include "rbmo/io/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <stdexcept>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/units.hpp"

namespace rbmo::io {
namespace {

/// How well a header fits a role. A word is preferred if it is one of the role's own, or has the study's unit.
enum Fit : int { none, by_unit, by_word, by_preferred_word, by_name };

/// Messages list no more columns than this.
constexpr std::size_t most_listed = 6;

std::string list_columns(const Table& table, const std::vector<std::size_t>& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) {
    if (names.size() < most_listed) names.push_back(table.describe(column));
  }
  if (columns.size() > most_listed) names.push_back(fmt::format("{} more", columns.size() - most_listed));
  return list_words(names, "and");
}

TableSummary::Column summarise(const Table& table, const std::string& role, std::size_t column) {
  TableSummary::Column summary{role, table.header(column), column + 1};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!table.cell(row, column).is_number()) continue;
    const double value = table.number(row, column);
    summary.least = std::min(summary.least.value_or(value), value);
    summary.greatest = std::max(summary.greatest.value_or(value), value);
  }
  return summary;
}

/// The unit that the header gives and the one that the study has, for a time or a size.
std::pair<std::optional<Unit>, std::optional<Unit>> units_of(const std::string& header, const std::string& role,
                                                             const TableSource& source) {
  if (role != "time" && role != "size" && role != "from") return {};
  const Quantity quantity = role == "time" ? Quantity::time : Quantity::size;
  const std::string& label = role == "time" ? source.time_unit : source.size_unit;
  return {unit_in(header, quantity), unit_named(label) ? unit_named(label) : unit_in(label, quantity)};
}

}  // namespace

Columns::Columns(Table table, TableSource source, std::vector<Role> roles)
    : table_(std::move(table)), source_(std::move(source)), roles_(std::move(roles)), is_taken_(table_.columns()) {
  for (std::size_t column = 0; column < table_.columns(); ++column) {
    meanings_.push_back(meaning_of(table_.header(column)));
    // In a table that has no sizes, "a" and "c" are only letters.
    const auto takes_size = [](const Role& role) { return std::ranges::count(role.quantities, Quantity::size) > 0; };
    if (table_.header(column).size() == 1 && quantity(column) == Quantity::size &&
        std::ranges::none_of(roles_, takes_size)) {
      meanings_.back() = {Quantity::symbol};
    }
  }
  std::vector<std::string> names;
  for (const Role& role : roles_) names.push_back(role.name);
  for (const auto& [name, header] : source_.columns) {
    const std::string wanted = lower_case(name);
    auto role = std::ranges::find(roles_, wanted, [](const Role& own) { return lower_case(own.name); });
    if (role == roles_.end()) {
      role = std::ranges::find_if(roles_, [&](const Role& own) { return std::ranges::count(own.symbols, wanted) > 0; });
    }
    if (role == roles_.end()) {
      throw InputError(
          fmt::format("{}: '{}' is not a role of its columns: {}", source_.key, name, suggest(name, names)));
    }
    const std::size_t column = table_.column(header);
    if (is_taken(column) || has(role->name)) {
      throw InputError(fmt::format("{}: each role needs one column of its own, and {} is named again as '{}'",
                                   table_.name(), table_.describe(column), name));
    }
    assign(role->name, column);
    named_by_user_.push_back(role->name);
  }
}

const Role& Columns::role_named(const std::string& name) const {
  const auto role = std::ranges::find(roles_, name, &Role::name);
  if (role == roles_.end()) throw std::logic_error("the table has no role " + name);
  return *role;
}

bool Columns::has(const std::string& role) const {
  return std::ranges::any_of(assigned_, [&](const auto& entry) { return entry.first == role; });
}

bool Columns::is_named_by_user(const std::string& role) const { return std::ranges::count(named_by_user_, role) > 0; }

std::size_t Columns::operator[](const std::string& role) const {
  const auto entry = std::ranges::find_if(assigned_, [&](const auto& own) { return own.first == role; });
  if (entry == assigned_.end()) throw std::logic_error("no column has the role " + role);
  return entry->second;
}

void Columns::assign(const std::string& role, std::size_t column) {
  assigned_.emplace_back(role, column);
  is_taken_.at(column) = true;
}

void Columns::release(const std::string& role) {
  std::erase_if(assigned_, [&](const auto& entry) { return entry.first == role; });
}

int Columns::fit(const Role& role, std::size_t column) const {
  const std::string header = table_.header(column);
  const auto [quantity, is_from_unit] = meanings_[column];
  const bool names_quantity = std::ranges::count(role.quantities, quantity) > 0;
  const bool has_unit_of_rate = quantity == Quantity::growth_rate && !names_quantity;
  if (is_name_for(role.name, header) && !has_unit_of_rate) return by_name;
  if (role.is_numeric && !table_.is_numeric(column)) return none;
  const auto is_whole_header = [&](const std::string& word) { return word.size() > 1 && is_name_for(word, header); };
  if (names_quantity && std::ranges::any_of(role.symbols, is_whole_header)) return by_preferred_word;
  if (names_quantity && is_from_unit) return by_unit;
  if (names_quantity) {
    const auto [own, wanted] = units_of(header, role.name, source_);
    return own && wanted && own->name == wanted->name ? by_preferred_word : by_word;
  }
  const std::vector<std::string> words = words_of(without_unit(header));
  const bool is_symbol =
      !words.empty() && (words.size() == 1 || (quantity == Quantity::symbol && !parse_number(words[1])));
  return is_symbol && std::ranges::count(role.symbols, words[0]) > 0 ? by_word : none;
}

std::optional<std::size_t> Columns::find(const std::string& role) {
  if (has(role)) return (*this)[role];
  std::vector<std::size_t> best;
  int best_fit = by_unit;
  for (std::size_t column = 0; column < table_.columns(); ++column) {
    const int own = is_taken(column) ? none : fit(role_named(role), column);
    if (own > best_fit) best.clear();
    if (own >= best_fit) best.push_back(column);
    best_fit = std::max(best_fit, own);
  }
  if (best.empty()) return {};
  if (best.size() > 1) refuse(fmt::format("{} could each be the {}", list_columns(table_, best), role), role);
  if (best_fit == by_unit) warn(fmt::format("{} is taken as the {}, by its unit", table_.describe(best[0]), role));
  assign(role, best[0]);
  return best[0];
}

bool Columns::is_unnamed(std::size_t column) const {
  return quantity(column) == Quantity::unknown || quantity(column) == Quantity::symbol;
}

std::vector<std::size_t> Columns::unused() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table_.columns(); ++column) {
    const bool is_index = column == 0 && table_.has_header() && table_.header(0).empty();
    if (!is_taken(column) && table_.is_numeric(column) && !is_index) columns.push_back(column);
  }
  return columns;
}

void Columns::need(const std::vector<std::string>& roles) {
  std::vector<std::string> missing;
  for (const std::string& role : roles) {
    if (!find(role)) missing.push_back(role);
  }
  if (missing.empty()) return;

  // A column whose cells are faulty still gets its role, so that the fault is refused by its line.
  std::vector<std::size_t> left;
  for (std::size_t column = 0; column < table_.columns(); ++column) {
    if (!is_taken(column)) left.push_back(column);
  }
  if (left.size() > missing.size()) left = unused();
  const std::size_t numeric = left.size();
  const auto suits = [&](std::size_t column) {
    return is_unnamed(column) || std::ranges::any_of(missing, [&](const std::string& name) {
             const Role& role = role_named(name);
             return std::ranges::count(role.quantities, quantity(column)) > 0 ||
                    (role.takes_any_quantity && quantity(column) != Quantity::index &&
                     quantity(column) != Quantity::density);
           });
  };
  std::erase_if(left, [&](std::size_t column) { return !suits(column); });
  if (left.size() != missing.size()) refuse_missing(roles, missing, std::max(numeric, left.size()));

  std::vector<std::string> guesses;
  for (std::size_t i = 0; i < missing.size(); ++i) {
    assign(missing[i], left[i]);
    const bool is_plain = role_named(missing[i]).takes_any_quantity && missing == std::vector<std::string>{"value"};
    if (!is_plain) guesses.push_back(fmt::format("{} as the {}", table_.describe(left[i]), missing[i]));
  }
  if (guesses.empty()) return;
  is_guessed_ = true;
  const std::string taken =
      fmt::format("rbmo takes {}; if that is wrong, {}", list_words(guesses, "and"), how_to_name(missing[0]));
  if (table_.has_header() && table_.columns() > 1) {
    warn(fmt::format("no header names the {}, so {}", list_words(missing), taken));
  } else if (!table_.has_header() && table_.unmatched_header_line() > 0 && table_.columns() > 1) {
    warn(fmt::format("line {} does not have one header for each column, so {}", table_.unmatched_header_line(), taken));
  }
}

void Columns::refuse_missing(const std::vector<std::string>& roles, const std::vector<std::string>& missing,
                             std::size_t left) const {
  std::vector<std::string> others;
  for (const std::size_t column : unused()) {
    if (is_unnamed(column) || others.size() == most_listed) continue;
    others.push_back(fmt::format("{} is {}", table_.describe(column), name_of(quantity(column))));
  }
  const std::size_t count = roles.size() - missing.size() + left;
  if (others.empty() && (!table_.has_header() || left < missing.size())) {
    const std::string problem = fmt::format("the table has {} column{} of numbers, but it must have {}: {}", count,
                                            count == 1 ? "" : "s", roles.size(), list_words(roles, "and"));
    if (left < missing.size()) throw InputError(table_.name() + ": " + problem);
    refuse(problem, missing[0]);
  }
  refuse(
      fmt::format("no header names the {}: {}", list_words(missing),
                  others.empty() ? "it could be any of " + list_columns(table_, unused()) : list_words(others, "and")),
      missing[0]);
}

void Columns::warn_of_unused(const std::vector<std::string>& roles) {
  const bool user_named_all =
      std::ranges::all_of(roles, [&](const std::string& role) { return is_named_by_user(role); });
  if (user_named_all) return;
  std::vector<std::size_t> columns = unused();
  std::erase_if(columns, [&](std::size_t column) {
    return !is_unnamed(column) && std::ranges::none_of(roles, [&](const std::string& role) {
      return !is_named_by_user(role) && fit(role_named(role), column) != none;
    });
  });
  if (columns.empty()) return;
  warn(fmt::format("the numbers in {} are not used; if they should be, {}", list_columns(table_, columns),
                   how_to_name("ROLE")));
}

std::string Columns::how_to_name(const std::string& role) const {
  return "name the column with " + boost::replace_last_copy(source_.column_syntax, "ROLE", role);
}

void Columns::refuse(const std::string& problem, const std::string& role) const {
  throw InputError(fmt::format("{}: {}; {}", table_.name(), problem, how_to_name(role)));
}

TableSummary Columns::summary() const {
  if (table_.rows() == 0) return {source_.key, source_.label, table_.sheet_name()};
  TableSummary summary{
      source_.key, source_.label,    table_.sheet_name(), table_.line(0), table_.line(table_.rows() - 1), table_.rows(),
      {},          table_.warnings()};
  summary.warnings.insert(summary.warnings.end(), warnings_.begin(), warnings_.end());
  for (const auto& [role, column] : assigned_) {
    const bool holds_names = role == "name" || role == "note" || role == "specimen" || role == "method" ||
                             role == "part" || role == "location" || role == "repair" || role == "date" ||
                             role == "in_service";
    summary.columns.push_back(holds_names ? TableSummary::Column{role, table_.header(column), column + 1}
                                          : summarise(table_, role, column));
    const auto [own, wanted] = units_of(table_.header(column), role, source_);
    if (!own || !wanted || own->name == wanted->name || table_.cell(0, column).kind == Cell::Kind::duration) continue;
    summary.warnings.push_back(fmt::format("{}: {} is in {}, but the study is in {}; its numbers are not converted",
                                           table_.name(), table_.describe(column), own->name, wanted->name));
  }
  std::ranges::sort(summary.columns, {}, &TableSummary::Column::number);
  return summary;
}

}  // namespace rbmo::io
