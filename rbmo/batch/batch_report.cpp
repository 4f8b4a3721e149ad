#include "rbmo/batch/batch_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "rbmo/report/describe/responses.hpp"

namespace rbmo::batch {
namespace {

using report::Cell;
using report::Shown;
using report::Style;

constexpr std::size_t rows_in_text = 20;  // They fit a terminal.

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

std::string times_of(const Plan& plan, std::string_view separator) {
  std::vector<std::string> times;
  for (const double time : plan.times) times.push_back(in_full(time));
  return joined(times, separator);
}

std::string inspections_of(const MemberFigures& figures) {
  std::vector<std::string> methods = figures.plan.methods;
  if (methods.empty()) return "none";
  if (std::ranges::count(methods, methods[0]) == std::ssize(methods)) methods.resize(1);
  return with_unit(times_of(figures.plan, ", "), figures.units.time) + " by " + joined(methods, ", ");
}

std::string remarks_on(const MemberResult& study) {
  if (!study.figures) return "FAILED";
  std::vector<std::string> remarks;
  if (!study.message.empty()) remarks.emplace_back("TARGET MISSED");
  if (!study.figures->verified) remarks.emplace_back("not verified");
  if (const std::size_t count = study.figures->warnings.size()) {
    remarks.push_back(fmt::format("{} warning{}", count, count == 1 ? "" : "s"));
  }
  return joined(remarks, ", ");
}

Json study_fields(const MemberResult& study) {
  const Member& member = study.member;
  Json fields = {{"name", member.name},
                 {"folder", member.folder},
                 {"study", member.file},
                 {"overrides", member.overrides},
                 {"status", study.status()}};
  if (!study.message.empty()) fields["message"] = study.message;
  if (!study.figures) return fields;
  const MemberFigures& figures = *study.figures;
  const Units& units = figures.units;
  fields["plan"] = report::plan_field(figures.plan);
  fields["pof"] = figures.pof;
  fields["pof_without_inspection"] = figures.pof_without_inspection;
  if (figures.max_sfpof) fields["max_sfpof"] = *figures.max_sfpof;
  if (figures.max_annual_pof) fields["max_annual_pof"] = *figures.max_annual_pof;
  fields["expected_repairs"] = figures.expected_repairs;
  if (figures.cost) fields["cost"] = *figures.cost;
  fields["certified"] = figures.verified;
  fields["confidence"] = figures.confidence;
  fields["seed"] = figures.seed;
  fields["units"] = {{"time", units.time}, {"size", units.size}, {"stress", units.stress}, {"cost", units.cost}};
  fields["warnings"] = figures.warnings;
  fields["rank"] = study.rank.value_or(0);
  return fields;
}

report::Table csv_table(const BatchResult& result) {
  report::Table table{.file = "batch.csv"};
  for (const char* name : {"rank", "name", "status"}) table.columns.push_back({.csv = {name}});
  for (const char* name : {"pof", "pof_without_inspection", "max_sfpof", "expected_repairs", "cost"}) {
    table.columns.push_back({.csv = report::with_bounds(name)});
  }
  for (const char* name : {"inspections", "times", "methods", "repair", "certified", "message", "folder"}) {
    table.columns.push_back({.csv = {name}});
  }
  const std::size_t usual = table.columns.size();
  const auto annual_risk = [](const MemberResult& study) {
    return study.figures ? study.figures->max_annual_pof : std::nullopt;
  };
  const bool has_years =
      std::ranges::any_of(result.studies, [&](const auto& study) { return annual_risk(study).has_value(); });
  if (has_years) table.columns.push_back({.csv = report::with_bounds("max_annual_pof")});
  for (const MemberResult& study : result.studies) {
    std::vector<Cell> row = {study.rank, study.member.name, study.status()};
    if (const auto& figures = study.figures) {
      const Plan& plan = figures->plan;
      row.insert(row.end(), {figures->pof, figures->pof_without_inspection, figures->max_sfpof,
                             figures->expected_repairs, figures->cost, plan.times.size(), times_of(plan, " "),
                             joined(plan.methods, " "), plan.repair, figures->verified ? "true" : "false"});
    }
    row.resize(usual - 2);
    row.insert(row.end(), {study.message.substr(0, study.message.find('\n')), study.member.folder});
    if (has_years) row.emplace_back(annual_risk(study));
    table.rows.push_back(std::move(row));
  }
  return table;
}

/// The page has every study, and three more columns.
report::Table ranking(const BatchResult& result, Shown shown) {
  const bool is_page = shown == Shown::on_page;
  report::Table table{.shown = shown};
  for (const char* label : {"rank", "study", "probability of failure", "\u03b2", "worst year", "worst flight",
                            "without inspection", "cost", "inspections", "remarks"}) {
    table.columns.push_back({.label = label});
  }
  for (const MemberResult& study : result.studies) {
    if (!is_page && table.rows.size() == rows_in_text) break;
    const auto& figures = study.figures;
    if (!figures) {
      table.rows.push_back({{}, study.member.name, "not known", {}, {}, {}, {}, {}, {}, remarks_on(study)});
      continue;
    }
    Cell name = study.member.name;
    name.link = study.member.folder + "/report.html";
    table.rows.push_back(
        {study.rank, name, report::probability(figures->pof),
         is_page ? report::reliability_index(figures->pof) : Cell(), report::probability(figures->max_annual_pof),
         report::probability(figures->max_sfpof),
         is_page ? without_interval(report::probability(figures->pof_without_inspection)) : Cell(),
         is_page && figures->cost ? with_unit(report::value_text(figures->cost), figures->units.cost) : Cell(),
         inspections_of(*figures), remarks_on(study)});
  }
  return table;
}

std::string headline(const BatchResult& result) {
  const std::size_t failed = result.count("failed"), all = result.studies.size();
  if (failed == all) return fmt::format("No risk is known for any of {}.", count_of_studies(all));
  const MemberResult& top = result.studies[failed];
  return fmt::format("Of {}{}, {} has the highest probability of failure: {}.", count_of_studies(all - failed),
                     failed == 0 ? "" : " with a result", top.member.name,
                     with_interval(top.figures->pof, Notation::scientific));
}

void list_on_page(const std::string& heading, const std::vector<std::string>& items, report::Description& description) {
  if (!items.empty()) description.say(heading, Style::heading, Shown::on_page);
  for (const std::string& item : items) description.say(item, Style::item, Shown::on_page);
}

}  // namespace

Report describe(const BatchResult& result, const ReportOptions& options) {
  report::Description description = report::start("batch", result, options);
  description.page = {.kind = "rbmo batch", .title = "Studies ranked by risk"};
  Json& fields = description.fields;
  for (const char* status : {"done", "failed", "missed"}) fields["counts"][status] = result.count(status);
  const BatchResult::Work& work = result.work;
  fields["work"] = {{"resumed", work.resumed}, {"shared", work.shared}, {"processes", work.processes}};
  std::vector<std::string> problems, warnings;
  for (const MemberResult& study : result.studies) {
    fields["studies"].push_back(study_fields(study));
    if (!study.message.empty()) problems.push_back(study.member.name + ": " + study.message);
    if (!study.figures) continue;
    for (const std::string& warning : study.figures->warnings) warnings.push_back(study.member.name + ": " + warning);
  }
  description.add(csv_table(result));

  description.say(headline(result), Style::lead);
  description.say("\n", Style::plain, Shown::in_text);
  description.add(ranking(result, Shown::in_text));
  description.add(ranking(result, Shown::on_page));
  if (result.studies.size() > rows_in_text) {
    description.say(fmt::format("  and {} more", result.studies.size() - rows_in_text), Style::plain, Shown::in_text);
  }
  description.say(
      "Each probability is over that study's own service life, under its plan. In brackets is its confidence "
      "interval; where two overlap, their order is not certain. Each name links to its report.",
      Style::note, Shown::on_page);
  list_on_page("Failures and missed targets", problems, description);
  list_on_page("Warnings of the studies", warnings, description);
  description.say(
      fmt::format("\n{} finished earlier; {} shared another's stage 1. The table is {}, and the page {}", work.resumed,
                  work.shared, (options.folder / "batch.csv").string(), (options.folder / "report.html").string()),
      Style::plain, Shown::in_text);
  return report::finish(std::move(description), result, options);
}

}  // namespace rbmo::batch
