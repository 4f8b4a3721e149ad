#include "rbmo/io/spectrum_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

using damage::Cycle;

/// What may describe a block. Of more than two, the first two that are independent are used.
const std::vector<std::string> block_roles = {"max", "min", "from", "to", "range", "amplitude", "mean", "ratio"};

constexpr double most_cycles = 1e15;

std::vector<std::string> roles_of_blocks(const Columns& columns) {
  std::vector<std::string> roles = block_roles;
  std::erase_if(roles, [&](const std::string& role) { return !columns.has(role); });
  return roles;
}

/// Whether the column numbers its rows: 1, 2, 3 or 0, 0.5, 1.
bool is_running_number(const Table& table, std::size_t column, std::size_t fewest_rows = 3) {
  if (table.rows() < fewest_rows || !table.is_numeric(column)) return false;
  const std::vector<double> values = table.numbers(column);
  if (values.size() == 1) return values[0] <= 1;
  const auto jumps = [](double before, double after) { return after < before || after > before + 1; };
  return values.front() <= 1 && values.back() >= values.front() + 1 &&
         std::ranges::adjacent_find(values, jumps) == values.end();
}

/// Whether the column rises by equal steps, as a clock does.
bool rises_evenly(const Table& table, std::size_t column) {
  if (table.rows() < 4 || !table.is_numeric(column)) return false;
  const std::vector<double> values = table.numbers(column);
  const double step = values[1] - values[0];
  constexpr double step_rounding = 1e-6;  // Relative; times are saved with few digits.
  const auto differs = [&](double before, double after) {
    return std::abs(after - before - step) > step_rounding * step;
  };
  return step > 0 && std::ranges::adjacent_find(values, differs) == values.end();
}

bool never_falls(const Table& table, std::size_t column) {
  if (table.cell(0, column).kind == Cell::Kind::duration) return true;
  for (std::size_t row = 1; row < table.rows(); ++row) {
    if (!table.cell(row, column).is_number() || !table.cell(row - 1, column).is_number()) continue;
    if (table.number(row, column) < table.number(row - 1, column)) return false;
  }
  return true;
}

/// "Cycle" over 1, 2, 3 numbers the rows, and does not count cycles.
void find_count(Columns& columns, bool is_record) {
  const std::optional<std::size_t> column = columns.find("cycles");
  const Table& table = columns.table();
  if (!column || columns.is_named_by_user("cycles")) return;
  if (!is_running_number(table, *column) && !(is_record && rises_evenly(table, *column))) return;
  const std::vector<std::string> words = words_of(table.header(*column));
  const bool is_singular = std::ranges::count(words, "cycle") > 0 && columns.quantity(*column) == Quantity::cycles;
  if (is_singular || is_record) columns.release("cycles");
  if (is_singular) return;
  constexpr std::size_t fewest_telling_rows = 5;  // Three or four blocks may well have 1, 2 and 3 cycles.
  if (is_record || table.rows() >= fewest_telling_rows) {
    columns.warn(fmt::format("{} rises like a row number, and is taken as {}; to say that it counts cycles, {}",
                             table.describe(*column), is_record ? "one" : "a count", columns.how_to_name("cycles")));
  }
}

/// Keeps two of the roles that describe a block. Those that the user has named come first.
void find_block_roles(Columns& columns) {
  const auto is_complete = [&] { return roles_of_blocks(columns).size() >= 2; };
  for (const std::string& role : block_roles) {
    const bool repeats_range =
        (role == "amplitude" && columns.has("range")) || (role == "range" && columns.has("amplitude"));
    if (!is_complete() && !repeats_range) columns.find(role);
  }
  const std::vector<std::string> roles = roles_of_blocks(columns);
  if (roles.size() > 2 || (columns.has("range") && columns.has("amplitude")) ||
      columns.has("from") != columns.has("to")) {
    throw InputError(
        fmt::format("{}: a block of cycles cannot be given by {}; give two of max, min, mean, range or "
                    "amplitude, and ratio, or else from and to",
                    columns.table().name(), list_words(roles, "and")));
  }
}

std::vector<std::size_t> unnamed_columns(const Columns& columns) {
  std::vector<std::size_t> unnamed = columns.unused();
  std::erase_if(unnamed, [&](std::size_t column) { return !columns.is_unnamed(column); });
  return unnamed;
}

/// Without a count each row is one cycle, unless another column looks like the count.
void check_for_other_counts(Columns& columns, bool is_record) {
  const Table& table = columns.table();
  for (std::size_t column = 0; column < table.columns() && !is_record; ++column) {
    const Quantity quantity = columns.quantity(column);
    const bool lacks_numbers = !columns.is_taken(column) && !table.is_numeric(column);
    // Its cells are then refused by their lines.
    if (lacks_numbers && (quantity == Quantity::count || quantity == Quantity::cycles))
      return columns.assign("cycles", column);
  }
  for (const std::size_t column : columns.unused()) {
    const Quantity quantity = columns.quantity(column);
    if (quantity == Quantity::cumulative_count && !is_running_number(table, column)) {
      columns.refuse(
          fmt::format("{} is cumulative, but a spectrum needs the cycles of each row", table.describe(column)),
          "cycles");
    }
    const bool is_order = quantity == Quantity::time || quantity == Quantity::index;
    const bool is_clock = is_name_for("time", table.header(column)) || is_name_for("t", table.header(column));
    const bool gives_order = is_record
                                 ? quantity == Quantity::index || never_falls(table, column)
                                 : is_running_number(table, column, 1) || (is_clock && never_falls(table, column));
    const bool may_count = is_order ? !gives_order : quantity == Quantity::probability || quantity == Quantity::density;
    if (!may_count || columns.is_named_by_user("load")) continue;
    const std::string problem = fmt::format("{} may say how often each row occurs", table.describe(column));
    if (is_record || rises_evenly(table, column)) {
      columns.warn(fmt::format("{}, but it is not used; if it should be, {}", problem, columns.how_to_name("cycles")));
    } else if (column + 1 == table.columns() && !is_clock) {  // Where the count stands without a header.
      columns.warn(fmt::format("{} is taken as the cycles; to confirm that, {}", table.describe(column),
                               columns.how_to_name("cycles")));
      return columns.assign("cycles", column);
    } else {
      columns.refuse(problem, "cycles");
    }
  }
}

void find_by_position(Columns& columns) {
  const std::size_t count = unnamed_columns(columns).size();
  if (count == 2 && !columns.has("cycles")) {
    columns.refuse(
        "the table has 2 columns of numbers, but a spectrum without headers has one load a line, or rows "
        "of max, min and cycles; write decimal commas as points",
        "load");
  }
  if (columns.table().columns() == 1 && columns.quantity(0) == Quantity::index) {  // Such as "Sequence".
    columns.warn(fmt::format("{} is taken as the load", columns.table().describe(0)));
    return columns.assign("load", 0);
  }
  if (count <= 1) return columns.need({"load"});
  columns.need({"max", "min", "cycles"});
  if (!columns.table().has_header() && is_running_number(columns.table(), columns["max"])) {
    columns.warn(
        "its columns are taken as max, min and cycles, but the first rises like a time or a row number; if "
        "the table is a record, " +
        columns.how_to_name("load"));
  }
}

void find_spectrum_columns(Columns& columns, std::optional<double> ratio) {
  const Table& table = columns.table();
  if (!columns.is_named_by_user("load")) find_block_roles(columns);
  std::vector<std::string> roles = roles_of_blocks(columns);
  const bool lacks_level = roles.empty() || (roles.size() == 1 && (roles[0] == "ratio" || roles[0] == "min"));
  if (lacks_level) columns.find("load");
  // A record's running mean or range describes no block.
  if (roles.size() == 1 && !lacks_level && roles[0] != "max" && !columns.is_named_by_user(roles[0]) &&
      columns.find("load")) {
    const std::string problem =
        fmt::format("{} could belong with {}", table.describe(columns["load"]), table.describe(columns[roles[0]]));
    if (columns.find("cycles")) columns.refuse(problem + " as a max or as a mean", "max");
    columns.warn(fmt::format("{}, but is taken as a record; if it is each cycle's maximum, {}", problem,
                             columns.how_to_name("max")));
    columns.release(roles[0]);
    roles.clear();
  }
  find_count(columns, columns.has("load") && roles.empty());
  if (roles.empty() && !columns.has("load")) {
    find_by_position(columns);
  } else if (!columns.has("load") && !unnamed_columns(columns).empty() &&
             (roles.size() == 1 || !columns.has("cycles"))) {
    const bool has_extreme = columns.has("max") || columns.has("min");
    if (roles.size() == 1 && has_extreme && !ratio) columns.need({"max", "min"});
    if (!unnamed_columns(columns).empty()) columns.need({"cycles"});
  }

  roles = roles_of_blocks(columns);
  const bool is_record = columns.has("load") && roles.empty() && !columns.has("cycles");
  const std::size_t given = roles.size() + (columns.has("load") ? 1 : 0);
  if (!columns.has("cycles")) check_for_other_counts(columns, is_record);
  if (ratio && (is_record || given > 1)) {
    throw InputError(
        fmt::format("{} gives both ends of each cycle, so model.load.ratio must be left out", table.name()));
  }
  if (given == 1 && !is_record) {
    const std::string role = roles.empty() ? "load" : roles[0];
    if (role == "min" || role == "ratio" || role == "mean") {
      columns.refuse(fmt::format("{} alone describes no cycle", table.describe(columns[role])), "max");
    }
    if (role == "amplitude" && !ratio) {
      columns.refuse(
          "amplitudes need a mean or a stress ratio: give model.load.ratio (-1 if fully reversed), or add a column",
          "mean");
    }
    if (role == "max" && !columns.has("cycles") && !ratio) {  // Such as "MapEstimate load" over peaks and valleys.
      const std::size_t column = columns["max"];
      columns.release("max");
      columns.assign("load", column);
      columns.warn(
          fmt::format("{} is taken as a record of peaks and valleys; if each row is the maximum of a cycle, "
                      "give model.load.ratio",
                      table.describe(column)));
    } else if (!ratio) {
      columns.warn(
          fmt::format("no column gives a minimum, a mean or a ratio, so each cycle is taken to run from 0 to "
                      "the value in {}; give model.load.ratio to confirm or change that",
                      table.describe(columns[role])));
    }
  }
  columns.warn_of_unused(is_record ? std::vector<std::string>{"load"} : std::vector<std::string>{"load", "cycles"});
}

/// One linear condition on a block: `of_max` times its maximum plus `of_min` times its minimum is `value`.
struct Condition {
  double of_max, of_min, value;
};

Condition condition_of(const std::string& role, double value) {
  if (role == "max" || role == "load" || role == "from") return {1, 0, value};
  if (role == "min" || role == "to") return {0, 1, value};
  if (role == "mean") return {1, 1, 2 * value};
  if (role == "ratio") return {-value, 1, 0};
  return {1, -1, role == "range" ? value : 2 * value};
}

Cycle read_block(const Columns& columns, const std::vector<std::string>& roles, std::size_t row, double ratio) {
  const Table& table = columns.table();
  const auto condition = [&](std::size_t i) {
    return i < roles.size() ? condition_of(roles[i], table.number(row, columns[roles[i]]))
                            : condition_of("ratio", ratio);
  };
  const Condition a = condition(0), b = condition(1);
  const double determinant = a.of_max * b.of_min - a.of_min * b.of_max;
  Cycle block{(a.value * b.of_min - a.of_min * b.value) / determinant,
              (a.of_max * b.value - a.value * b.of_max) / determinant};
  constexpr double largest_loads = 1e151;  // A little above what two cells can hold, so only an R near 1 gives more.
  if (!std::isfinite(block.max - block.min) || std::abs(block.max) + std::abs(block.min) > largest_loads) {
    table.fail(row, fmt::format("this row's {} and stress ratio fix no cycle", roles[0]));
  }
  const bool has_no_order = roles[0] == "from" || (roles.size() == 1 && roles[0] == "load");
  if (has_no_order && block.max < block.min) std::swap(block.max, block.min);
  if (block.max < block.min) {
    table.fail(row, fmt::format("the max, {}, is below the min, {}; the columns are read as {}", block.max, block.min,
                                list_words(roles, "and")));
  }
  if (!columns.has("cycles")) return block;
  table.refuse_if_merged(row, columns["cycles"]);
  block.count = table.number(row, columns["cycles"]);
  if (block.count < 0 || block.count > most_cycles) {
    table.fail(row, fmt::format("the number of cycles is {}, but it must be from 0 to 1e15", block.count));
  }
  return block;
}

}  // namespace

TableKind spectrum_table(std::optional<double> ratio) {
  using enum Quantity;
  return {{{"load", {load}, {"stress", "s", "p", "f", "value", "signal"}},
           {"max", {max}},
           {"min", {min}},
           {"mean", {mean}},
           {"range", {range}},
           {"amplitude", {amplitude}},
           {"ratio", {stress_ratio}, {"r"}},
           {"from"},
           {"to"},
           {"cycles", {cycles, count}, {"count"}}},
          [ratio](Columns& columns) { find_spectrum_columns(columns, ratio); }};
}

std::vector<Cycle> read_spectrum(const Columns& columns, std::optional<double> ratio) {
  const Table& table = columns.table();
  std::vector<std::string> roles = roles_of_blocks(columns);
  if (columns.has("load")) {
    if (roles.empty() && !columns.has("cycles")) return damage::rainflow(table.numbers(columns["load"]));
    roles.insert(roles.begin(), "load");
  }
  if (roles.size() > 2) columns.refuse(fmt::format("a block needs only two of {}", list_words(roles, "and")), "max");
  std::vector<Cycle> blocks;
  for (std::size_t row = 0; row < table.rows(); ++row)
    blocks.push_back(read_block(columns, roles, row, ratio.value_or(0)));
  if (columns.has("max") || columns.has("load")) return damage::rainflow_of_blocks(blocks);

  // Ranges and means are what a rainflow counter writes. To count them again would join them into larger cycles.
  std::erase_if(blocks, [](const Cycle& cycle) { return cycle.count == 0 || cycle.max == cycle.min; });
  std::rotate(blocks.begin(), std::ranges::max_element(blocks, {}, &Cycle::max), blocks.end());
  return blocks;
}

}  // namespace rbmo::io
