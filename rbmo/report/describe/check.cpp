#include "rbmo/analysis/check.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include "libcore/text.hpp"
#include "rbmo/report/describe/fleet_counts.hpp"
#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/responses.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo {
namespace report {
namespace {

Table checked_inputs(const std::vector<Named<CheckResult::InputSummary>>& inputs, bool are_parameters) {
  Table table{{{"", "input"},
               {"mean", "mean"},
               {"sd", "sd"},
               {"q01", "1%"},
               {"median", "50%"},
               {"q99", "99%"},
               {"", no_heading}}};
  for (const auto& [name, input] : inputs) {
    table.rows.push_back({name, input.mean, input.sd, input.q01, input.median, input.q99,
                          input_note(are_parameters, input.depends_on_parameters)});
  }
  return table;
}

void add_checked_inputs(Description& description, const CheckResult& result, const Joint& inputs) {
  Table table = checked_inputs(result.parameters, true), variables = checked_inputs(result.variables, false);
  if (!table.rows.empty()) description.fields["parameters"] = by_name(table);
  if (!variables.rows.empty()) description.fields["variables"] = by_name(variables);
  append(table.rows, std::move(variables.rows));
  if (table.rows.empty()) return;
  description.add(std::move(table));
  description.skip_line();
  for (const auto& [first, second, rho] : inputs.correlations()) {
    description.say(fmt::format("Correlation of {} and {}: {}", inputs.names()[first], inputs.names()[second], rho));
  }
}

void add_checked_model(Description& description, const CheckResult::ModelSummary& model, const Study& study) {
  description.record({{"model.kind", "", model.kind},
                      {"model.median_g", "", model.median_g},
                      {"model.runs_program", "", model.median_g ? Cell() : model.runs_program},
                      {"model.initial_size", "", model.initial_size},
                      {"model.median_life", "", model.median_life}});
  std::string text = fmt::format("Model: {}.", model.kind.empty() ? "the caller's own" : model.kind);
  if (model.median_g) text += fmt::format(" At the inputs' medians g is {}.", cell_text(model.median_g));
  if (model.median_life) {
    const std::string life = cell_text(model.median_life);
    text += fmt::format(" At the inputs' medians the life is {}.",
                        std::isfinite(*model.median_life) ? with_unit(life, study.units.time) : life);
  }
  if (model.runs_program) text += " This study runs a program, with your rights; it was not run now:";
  description.say(text);
  if (model.runs_program) description.say(fmt::format("{}", fmt::join(study.solver_command, " ")), Style::code);
}

void add_checked_methods(Description& description, const CheckResult& result, const Units& units) {
  if (result.methods.empty()) return;
  Table table{
      {{"", "method"}, {"a50", with_unit("a50", units.size)}, {"a90", with_unit("a90", units.size)}, {"cost", "cost"}}};
  const auto size = [](double value) { return std::isinf(value) ? worded(value, "never") : Cell(value); };
  for (const auto& [name, method] : result.methods) {
    table.rows.push_back({name, size(method.a50), size(method.a90), method.cost});
  }
  description.fields["methods"] = by_name(table);
  description.skip_line();
  description.add(std::move(table));
  for (const inspection::Method& method : study_of(result).methods) {
    description.fields["methods"][method.name]["sees"] = name_of(method.sees);
    if (method.sees == damage::Dimension::depth) description.say(method.name + " sees the depth", Style::item);
  }
}

void add_checked_plan(Description& description, const CheckResult& result, const Study& study) {
  const Units& units = study.units;
  if (!result.service_life) return;
  description.fields["service_life"] = *result.service_life;
  description.skip_line();
  description.say("Service life: " + with_unit(cell_text(result.service_life), units.time));
  if (result.methods.empty()) return;
  for (const auto& [name, inputs] : result.repairs) description.say(repair_in_words(name, inputs, study_of(result)));
  description.skip_line();
  if (!result.plan) {
    description.say("The part was observed at or after the end of service, so none is left to plan.");
    return;
  }
  const CheckResult::PlanSummary& plan = *result.plan;
  description.fields["plan"] = {{"methods", plan.methods},
                                {"repair", plan.repair},
                                {"objective", plan.objective},
                                {"grid_times", plan.grid_times}};
  description.say(fmt::format("Plan: {}{} inspections among {} times, by {}, with {}; objective: {}",
                              plan.least_inspections < plan.most_inspections ? "up to " : "", plan.most_inspections,
                              plan.grid_times, list_words(plan.methods),
                              study.plan.responses.empty() ? "the repair " + plan.repair : "these responses",
                              plan.objective));
  for (const planning::ResponseOptions& response : study.plan.responses) {
    std::vector<std::string> sizes;
    for (const double from : response.from) sizes.push_back(in_full(from));
    description.say(fmt::format("from {}, {}", with_unit(list_words(sizes), units.size),
                                action_in_words({0, response.repair, response.follow_up}, units)),
                    Style::item);
  }
}

void add_checked_locations(Description& description, const CheckResult& result, const Study& study) {
  constexpr std::size_t most_shown = 20;
  Table table{{{"name", "location"},
               {"count", "count"},
               {"expected_flaws", "expected flaws"},
               {"age", "age"},
               {"model", "model"},
               {"median_life", "life at the medians"},
               {"", "methods"},
               {"recorded_parts", "parts with records"}}};
  const auto unless = [](double value, double usual) { return value == usual ? worded(value, "") : Cell(value); };
  for (const auto& [name, location] : result.locations) {
    table.rows.push_back({name, location.count, location.expected_flaws, unless(location.age, 0), location.model.kind,
                          location.model.median_life, list_words(location.methods),
                          unless(location.recorded_parts, 0)});
  }
  description.fields["locations"] = as_list(table);
  description.skip_line();
  description.say(fmt::format("Structure: {}. A plan counts its campaigns, which cost {} each.",
                              structure_in_words(study.structure.value()),
                              with_unit(in_full(study.structure.value().campaign_cost), study.units.cost)));
  table.rows.resize(std::min(table.rows.size(), most_shown));
  description.add(std::move(table));
  if (result.locations.size() > most_shown)
    description.say(fmt::format("and {} more", result.locations.size() - most_shown), Style::item);
  // Whoever checks a study must learn of every program that it would run.
  std::set<std::vector<std::string>> commands{study.solver_command, {}};
  for (const Location& location : study.structure.value().locations) {
    const std::vector<std::string>& command = study.part_at(location).solver_command;
    if (!commands.insert(command).second) continue;
    description.say(fmt::format("Location {} runs a program, with your rights; it was not run now:", location.name));
    description.say(fmt::format("{}", fmt::join(command, " ")), Style::code);
  }
}

void add_checked_evidence(Description& description, const CheckResult::EvidenceSummary& evidence) {
  if (evidence.observations + evidence.findings + evidence.constraints > 0 || evidence.test_curves) {
    description.skip_line();
  }
  if (evidence.observations > 0) {
    description.say(fmt::format(
        "Observations of one part: {}{}{}", evidence.observations,
        evidence.last_seen ? fmt::format(", the last at time {:g}", *evidence.last_seen) : "",
        evidence.repaired_at ? fmt::format("; it was last repaired at time {:g}", *evidence.repaired_at) : ""));
    description.record({{"repaired_at", "", evidence.repaired_at}});
  }
  if (evidence.findings > 0) {
    add_fleet_counts(description, {evidence.found, evidence.missed, evidence.clear, evidence.failed,
                                   evidence.inspections, evidence.repairs});
  }
  if (evidence.constraints > 0) description.say(fmt::format("Constraints on a mean: {}", evidence.constraints));
  if (evidence.test_curves) description.say(fmt::format("Test curves: {}", *evidence.test_curves));
}

}  // namespace
}  // namespace report

Report describe(const CheckResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("check", result, options);
  description.say(fmt::format("{} is a valid study{}", study.source.name.empty() ? "This" : study.source.name,
                              study.title.empty() ? "" : ": " + study.title));
  description.skip_line();
  add_checked_inputs(description, result, study.inputs);
  if (result.model) add_checked_model(description, *result.model, study);
  add_checked_methods(description, result, study.units);
  add_checked_plan(description, result, study);
  if (study.structure) add_checked_locations(description, result, study);
  add_checked_evidence(description, result.evidence);
  if (!result.tables.empty()) {
    description.skip_line();
    description.add(tables_read(result.tables));
  }
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
