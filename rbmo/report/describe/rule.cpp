#include "rbmo/report/describe/rule.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/responses.hpp"

namespace rbmo::report {
namespace {

/// Classes of size that would make a cell longer than this go on in the next row, so that no line breaks inside one.
constexpr std::size_t longest_finds_in_line = 46;

bool may_be_left_out(const PolicyStep& step, const Study& part) {
  const auto method = std::ranges::find(part.methods, step.method, &inspection::Method::name);
  return step.if_left_out || (method != part.methods.end() && method->performed < 1);
}

std::string next_in_words(const PolicyStep::Next& next) { return next ? fmt::format("step {}", *next) : "end"; }

/// Whether that step is a repair which is made at once after this one.
bool is_repair_at_once(const PolicyRule& rule, const PolicyStep& step, const PolicyStep::Next& next) {
  if (!next || step.method.empty()) return false;
  const PolicyStep& later = rule.steps.at(*next - 1);
  return !later.repair.empty() && later.time == step.time;
}

/// "step 4", or "repair as-new, then step 5"
std::string branch_in_words(const PolicyRule& rule, const PolicyStep& step, const PolicyStep::Next& next) {
  if (!is_repair_at_once(rule, step, next)) return next_in_words(next);
  const PolicyStep& repair = rule.steps.at(next.value() - 1);
  return fmt::format("repair {}, then {}", repair.repair, next_in_words(repair.next));
}

/// The classes of size, in at least one line. Neighbours that lead to the same are one class.
std::vector<std::string> finds_in_words(const PolicyRule& rule, const PolicyStep& step, const Units& units) {
  std::vector<std::pair<double, std::string>> classes;
  for (const auto& [from, next] : step.if_found) {
    std::string words = branch_in_words(rule, step, next);
    if (classes.empty() || classes.back().second != words) classes.emplace_back(from, std::move(words));
  }
  if (classes.size() == 1) return {classes[0].second};
  std::vector<std::string> lines(1);
  for (std::size_t k = 0; k < classes.size(); ++k) {
    const std::string size = with_unit(in_full(classes[std::max<std::size_t>(k, 1)].first), units.size);
    const std::string words = fmt::format("{} {}: {}", k == 0 ? "below" : "from", size, classes[k].second);
    if (k > 0) lines.back() += lines.back().size() + words.size() + 2 <= longest_finds_in_line ? "; " : ";";
    if (lines.back().ends_with(';')) lines.emplace_back();
    lines.back() += words;
  }
  return lines;
}

/// Whether each step needs a row: all do but the repairs that are only ever told in an inspection's.
std::vector<bool> steps_with_rows(const PolicyRule& rule) {
  std::vector<bool> has_row(rule.steps.size());
  for (std::size_t i = 0; i < rule.steps.size(); ++i) {
    const PolicyStep& step = rule.steps[i];
    if (i == 0 || !step.method.empty()) has_row[i] = true;
    const auto lead_to = [&](const PolicyStep::Next& next) {
      if (next && !is_repair_at_once(rule, step, next)) has_row.at(*next - 1) = true;
    };
    lead_to(step.next);
    lead_to(step.if_left_out);
    for (const PolicyStep::Find& find : step.if_found) lead_to(find.next);
  }
  return has_row;
}

}  // namespace

Json steps_field(const PolicyRule& rule) {
  const auto number_or_null = [](const PolicyStep::Next& next) { return next ? Json(*next) : Json(); };
  Json steps = Json::array();
  for (const PolicyStep& step : rule.steps) {
    const bool inspects = !step.method.empty();
    Json field = {{"step", steps.size() + 1},
                  {"time", step.time},
                  {inspects ? "method" : "repair", inspects ? step.method : step.repair},
                  {"next", number_or_null(step.next)}};
    for (const auto& [from, next] : step.if_found)
      field["if_found"].push_back({{"from", from}, {"next", number_or_null(next)}});
    if (inspects) field["if_left_out"] = number_or_null(step.if_left_out);
    steps.push_back(std::move(field));
  }
  return steps;
}

Table rule_file(const PolicyRule& rule, const Study& part, const std::string& file) {
  Table table{.file = file};
  for (const char* name : {"step", "time", "method", "repair", "result", "from", "next"})
    table.columns.push_back({.csv = {name}});
  for (std::size_t i = 0; i < rule.steps.size(); ++i) {
    const PolicyStep& step = rule.steps[i];
    const auto add = [&](const char* result, const Cell& from, const PolicyStep::Next& next) {
      table.rows.push_back(
          {i + 1, step.time, step.method, step.repair, result, from, next ? Cell(*next) : Cell("end")});
    };
    add(step.method.empty() ? "" : "clear", {}, step.next);
    for (const auto& [from, next] : step.if_found) add("found", from, next);
    if (may_be_left_out(step, part)) add("left out", {}, step.if_left_out);
  }
  return table;
}

std::string task_in_words(const std::string& method, const std::string& repair) {
  return method.empty() ? "repair " + repair : "inspect by " + method;
}

Table steps_table(const PolicyRule& rule, const Study& part, const Units& units, Shown shown) {
  Table table{.columns = {{.label = "step", .page_label = "Step"},
                          {.label = labelled("time", units.time), .page_label = labelled("Time", units.time)},
                          {.label = "do", .page_label = "Do"},
                          {.label = "if clear", .page_label = "If clear"},
                          {.label = "if found", .page_label = "If found"},
                          {.label = "if left out", .page_label = "If left out"}},
              .shown = shown};
  const std::vector<bool> has_row = steps_with_rows(rule);
  for (std::size_t i = 0; i < rule.steps.size(); ++i) {
    const PolicyStep& step = rule.steps[i];
    if (!has_row[i]) continue;
    const std::string task = task_in_words(step.method, step.repair);
    if (step.method.empty()) {
      table.rows.push_back({i + 1, in_full(step.time), task + ", then " + next_in_words(step.next)});
      continue;
    }
    const std::vector<std::string> finds = finds_in_words(rule, step, units);
    table.rows.push_back({i + 1, in_full(step.time), task, branch_in_words(rule, step, step.next), finds[0],
                          may_be_left_out(step, part) ? branch_in_words(rule, step, step.if_left_out) : ""});
    for (std::size_t k = 1; k < finds.size(); ++k) table.rows.push_back({"", "", "", "", finds[k]});
  }
  return table;
}

void show_rule(Description& description, const PolicyRule& rule, const Study& study) {
  if (rule.steps.empty()) description.say("It has no steps: neither inspect nor repair.", Style::item);
  description.add(steps_table(rule, study, study.units));
}

std::string repairs_in_words(const PolicyRule& rule, const Study& study) {
  std::vector<std::string> sentences;
  for (const maintenance::Repair& repair : study.repairs) {
    if (std::ranges::count(rule.steps, repair.name, &PolicyStep::repair) > 0)
      sentences.push_back(repair_in_words(repair.name, inputs_after(repair), study));
  }
  return joined(sentences, "\n");
}

std::vector<Block> rule_instructions(const PolicyRule& rule, const Study& study) {
  std::vector<Block> blocks;
  if (rule.steps.empty()) return blocks;
  const Units& units = study.units;
  const auto say = [&](const std::string& text, Style style) { blocks.emplace_back(Paragraph{text, style}); };
  say("What to do, and when", Style::heading);
  blocks.emplace_back(steps_table(rule, study, units));
  say("Start with step 1. Each result names the next step: wait for its time, and do nothing in between.", Style::item);
  say("Make a repair that a result names at once. After 'end', nothing more is done.", Style::item);
  say(fmt::format("Times count from the start of service, which ends at {}. Write down every inspection, also one "
                  "that finds nothing.",
                  with_unit(in_full(study.require_service().life), units.time)),
      Style::item);

  std::vector<std::string> methods;
  for (const PolicyStep& step : rule.steps) {
    if (!step.method.empty()) methods.push_back(step.method);
  }
  if (methods.empty()) return blocks;
  const bool measures =
      std::ranges::any_of(rule.steps, [](const PolicyStep& step) { return step.if_found.size() > 1; });
  say("With what", Style::heading);
  blocks.emplace_back(methods_required(methods, measures, study, units));
  return blocks;
}

}  // namespace rbmo::report
