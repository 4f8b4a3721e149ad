#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/log_columns.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study/evidence_row.hpp"

namespace rbmo {
namespace io {
namespace {

const std::vector<std::string> rule_headings = {"step", "time", "method", "repair", "result", "from", "next"};
constexpr double largest_step_number = 1e9;

enum class RuleResult { none, clear, found, left_out };

/// One row of the table. Steps go by the file's own numbers.
struct RuleBranch {
  std::size_t row = 0;
  double time = 0;
  std::string method, repair;
  RuleResult result = RuleResult::none;
  double from = 0;
  PolicyStep::Next next;
};

/// A rule is much words, so its header is known by its own: the first row with the most of them.
std::size_t find_rule_header(const Sheet& sheet, const TableSource& source) {
  const auto is_heading = [&](const Cell& cell) {
    const auto names_it = [&](const std::string& name) { return is_name_for(name, with_plain_spaces(cell.text)); };
    return cell.is_word() &&
           (std::ranges::any_of(rule_headings, names_it) ||
            std::ranges::any_of(source.columns, [&](const auto& own) { return names_it(own.second); }));
  };
  const auto headings = [&](const Row& row) {
    return row.has_number() ? 0 : std::ranges::count_if(row.cells, is_heading);
  };
  const auto header = std::ranges::max_element(sheet.rows, {}, headings);
  if (header == sheet.rows.end() || headings(*header) < 2)
    throw InputError(sheet.file + ": a rule needs a header: step, time, method, repair, result, from, next");
  return static_cast<std::size_t>(header - sheet.rows.begin());
}

void find_rule_columns(Columns& columns) {
  // A header that is a role's very name goes first, so that "Next step" cannot be taken for the step.
  for (const std::string& role : rule_headings) {
    const auto column = columns.has(role) ? std::nullopt : columns.table().find_column(role);
    if (column && !columns.is_taken(*column)) columns.assign(role, *column);
  }
  if (const auto column = columns.table().find_column("next step");
      column && !columns.has("next") && !columns.is_taken(*column))
    columns.assign("next", *column);
  for (const std::string& role : rule_headings) columns.find(role);
  for (const char* role : {"step", "time", "next"}) {
    if (!columns.has(role)) columns.refuse(fmt::format("a rule needs a column '{}'", role), role);
  }
  columns.warn_of_unused({"time", "from"});
}

/// The cell's text; empty where the table has no such column, or the cell is a mark such as a dash.
std::string rule_word(const Columns& columns, std::size_t row, const std::string& role) {
  return columns.has(role) && !columns.table().is_missing(row, columns[role]) ? columns.table().text(row, columns[role])
                                                                              : "";
}

/// A method or a repair may be named as a missing value is marked, and rbmo may have put an apostrophe before it.
std::string rule_name(const Columns& columns, std::size_t row, const std::string& role,
                      const std::vector<std::string>& names) {
  const std::string text = columns.has(role) ? columns.table().text(row, columns[role]) : "";
  for (const std::string& form : {text, text.substr(text.starts_with('\'') ? 1 : 0)}) {
    if (std::string name = name_meant(form, names); std::ranges::count(names, name) > 0) return name;
  }
  return rule_word(columns, row, role);  // The analysis refuses it, by its line.
}

std::size_t step_number(const Table& table, std::size_t row, std::size_t column) {
  const double number = table.number(row, column);
  if (!(number >= 1 && number <= largest_step_number && number == std::floor(number)))
    table.fail(row, fmt::format("{} is {}, but steps have whole numbers from 1", table.describe(column), number));
  return static_cast<std::size_t>(number);
}

PolicyStep::Next read_next_step(const Table& table, std::size_t row, std::size_t column) {
  const Cell& cell = table.cell(row, column);
  if (folded_name(cell.text) == "end") return {};
  if (cell.is_word() || table.is_missing(row, column)) {
    table.fail(row, fmt::format("{} is {}, but it must be the number of a step, or 'end' if nothing more is done",
                                table.describe(column),
                                cell.text.empty() ? "empty" : "'" + cell.text.substr(0, longest_cell_quote) + "'"));
  }
  return step_number(table, row, column);
}

RuleResult read_rule_result(const Columns& columns, std::size_t row) {
  const std::string text = rule_word(columns, row, "result");
  if (text.empty()) return RuleResult::none;
  if (words_of(text) == std::vector<std::string>{"left", "out"}) return RuleResult::left_out;
  // Yes, no, pass and fail are refused: no header says what they answer.
  const std::optional<ResultWord> word = result_word(text);
  if (word == ResultWord::found) return RuleResult::found;
  if (word == ResultWord::not_found) return RuleResult::clear;
  columns.table().fail(row, fmt::format("the result is '{}', but it must be clear, found or left out",
                                        text.substr(0, longest_cell_quote)));
}

RuleBranch read_branch(const Columns& columns, std::size_t row, const Study& study) {
  const Table& table = columns.table();
  RuleBranch branch{.row = row,
                    .time = table.number(row, columns["time"]),
                    .method = rule_name(columns, row, "method", study.method_names()),
                    .repair = rule_name(columns, row, "repair", study.repair_names()),
                    .result = read_rule_result(columns, row),
                    .next = read_next_step(table, row, columns["next"])};
  if (branch.method.empty() == branch.repair.empty()) {
    table.fail(row,
               branch.method.empty()
                   ? "the row needs a method or a repair, though it be that of the row above"
                   : "the row has both a method and a repair: give the repair a step of its own, at the same time");
  }
  if (!branch.repair.empty() && branch.result != RuleResult::none)
    table.fail(row, "a repair has no result: leave it empty");
  if (!branch.method.empty() && branch.result == RuleResult::none)
    table.fail(row, "the result is missing: an inspection has a row for clear, and one or more for found");
  if (!rule_word(columns, row, "from").empty()) branch.from = table.number(row, columns["from"]);
  if (branch.from != 0 && branch.result != RuleResult::found)
    table.fail(row, "'from' is the least measured size of a find, so it goes with the result 'found' alone");
  return branch;
}

/// Refuses a row that disagrees with the first of its step, or that repeats an earlier one's result.
void check_branches_agree(const Table& table, std::size_t number, const std::vector<RuleBranch>& branches) {
  const RuleBranch& first = branches[0];
  std::map<std::pair<RuleResult, double>, std::size_t> rows;
  for (const RuleBranch& branch : branches) {
    if (branch.time != first.time || branch.method != first.method || branch.repair != first.repair) {
      table.fail(branch.row, fmt::format("step {} has another time, method or repair than on line {}", number,
                                         table.line(first.row)));
    }
    const auto [earlier, is_new] = rows.try_emplace({branch.result, branch.from}, branch.row);
    if (is_new) continue;
    table.fail(branch.row,
               fmt::format("step {} has this branch already, on line {}{}", number, table.line(earlier->second),
                           branch.result == RuleResult::found ? "; each find needs its own 'from'" : ""));
  }
}

void check_branches_are_all(const Table& table, std::size_t number, const std::vector<RuleBranch>& branches,
                            const Study& study) {
  const RuleBranch& first = branches[0];
  if (first.method.empty()) return;
  const auto need = [&](RuleResult result, const std::string& words) {
    if (std::ranges::count(branches, result, &RuleBranch::result) == 0)
      table.fail(first.row, fmt::format("step {} has no row for the result {}", number, words));
  };
  need(RuleResult::clear, "'clear'");
  need(RuleResult::found, "'found'");
  const auto method = std::ranges::find(study.methods, first.method, &inspection::Method::name);
  if (method != study.methods.end() && method->performed < 1)
    need(RuleResult::left_out,
         fmt::format("'left out', though methods.{}.performed is {}", method->name, method->performed));
}

/// `numbers` gives each of the file's steps its number in the rule, which has no gaps.
PolicyStep step_of_branches(const Table& table, const std::vector<RuleBranch>& branches,
                            const std::map<std::size_t, std::size_t>& numbers) {
  const RuleBranch& first = branches[0];
  PolicyStep step{.time = first.time, .method = first.method, .repair = first.repair, .origin = table.where(first.row)};
  for (const RuleBranch& branch : branches) {
    if (branch.next && !numbers.contains(*branch.next))
      table.fail(branch.row, fmt::format("the next step is {}, but the table has no such step", *branch.next));
    const PolicyStep::Next next = branch.next ? PolicyStep::Next(numbers.at(*branch.next)) : std::nullopt;
    if (branch.result == RuleResult::found) {
      step.if_found.push_back({branch.from, next});
    } else {
      (branch.result == RuleResult::left_out ? step.if_left_out : step.next) = next;
    }
  }
  std::ranges::sort(step.if_found, {}, &PolicyStep::Find::from);  // A spreadsheet may have sorted the rows otherwise.
  return step;
}

}  // namespace
}  // namespace io

PolicyRule read_rule(const Study& study, const std::filesystem::path& file, const std::optional<std::string>& sheet,
                     const std::map<std::string, std::string>& named) {
  using namespace io;
  if (study.structure) throw OptionError("policy", "is the rule of a single part, but the study has a [structure]");
  const TableSource source{.key = "policy",
                           .label = file.string(),
                           .file = file,
                           .sheet = sheet,
                           .columns = named,
                           .time_unit = study.units.time,
                           .size_unit = study.units.size};
  const Columns columns =
      open_table(source, {.roles = {{.name = "step"},
                                    time_role,
                                    {.name = "method", .quantities = {Quantity::method}, .is_numeric = false},
                                    {.name = "repair", .is_numeric = false},
                                    {.name = "result", .quantities = {Quantity::result}, .is_numeric = false},
                                    {.name = "from", .quantities = {Quantity::size}},
                                    {.name = "next", .is_numeric = false}},
                          .find_columns = find_rule_columns,
                          .find_header = [&](const Sheet& cells) { return find_rule_header(cells, source); },
                          .may_be_empty = true});
  const Table& table = columns.table();
  std::map<std::size_t, std::vector<RuleBranch>> by_step;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::size_t number = step_number(table, row, columns["step"]);
    by_step[number].push_back(read_branch(columns, row, study));
  }
  if (!by_step.empty() && !by_step.contains(1))
    table.fail(by_step.begin()->second[0].row, "a rule starts with step 1, but the table has none");

  std::map<std::size_t, std::size_t> numbers;
  for (const auto& step : by_step) numbers.emplace(step.first, numbers.size() + 1);
  PolicyRule rule{.table = columns.summary()};
  for (const auto& [number, branches] : by_step) {
    check_branches_agree(table, number, branches);
    check_branches_are_all(table, number, branches, study);
    rule.steps.push_back(step_of_branches(table, branches, numbers));
  }
  return rule;
}

}  // namespace rbmo
