#include "rbmo/analysis/tradeoff.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "rbmo/report/describe/plan_risk.hpp"

namespace rbmo {
namespace report {
namespace {

std::string joined_times(const Plan& plan, const char* separator) {
  std::string text;
  for (const double time : plan.times) text += (text.empty() ? "" : separator) + in_full(time);
  return text;
}

std::string joined_thresholds(const Plan& plan) {
  std::string text;
  for (const PlannedResponse& response : plan.responses) text += (text.empty() ? "" : " ") + in_full(response.from);
  return plan.times.empty() ? "" : text;
}

/// The text has the times last, since their length varies most, and marks in place of the last two columns.
Table tradeoff_table(const TradeoffResult& result, const Study& study, bool has_limits) {
  const std::string interval = percent_text(study.accuracy.confidence) + " interval";
  Table table{.columns = {{"value", result.sweep},
                          {"", "repair", {"repair"}, "Repair"},
                          {"", "from", {}, labelled("From", study.units.size)},
                          {"", "method", {"method"}, "Method"},
                          {"",
                           study.structure ? "campaigns" : "count",
                           {"inspections"},
                           study.structure ? "Campaigns" : "Count"},
                          {"", "", {"times"}, labelled("Times", study.units.time)},
                          {"", "probability of failure", with_bounds("pof"), labelled("Risk", interval)},
                          {.page_label = "\u03b2"},
                          {"", "worst year", {}, labelled("Worst year", interval)},
                          {"", "worst flight", with_bounds("max_sfpof"), labelled("Worst flight", interval)},
                          {"", "", with_bounds("expected_repairs")},
                          {"", "cost", with_bounds("cost"), labelled("Cost", study.units.cost)},
                          {"", "", {"on_front"}, "On the front"},
                          {"", "", {"meets_limits"}, has_limits ? "Limits" : ""},
                          {"", no_heading, {}, ""},
                          {"", "times", {}, ""}},
              .file = "tradeoff.csv"};
  if (!result.sweep.empty()) table.columns[0].csv = {result.sweep};
  // The file has these last, and only where the study has them, so that its other columns keep their places.
  const auto any_row = [&](const auto& holds) { return std::ranges::any_of(result.rows, holds); };
  if (any_row([](const TradeoffRow& row) { return row.max_annual_pof.has_value(); })) {
    table.columns.push_back({.csv = with_bounds("max_annual_pof")});
  } else {
    table.columns.emplace_back();
  }
  if (any_row([](const TradeoffRow& row) { return !row.plan.responses.empty(); }))
    table.columns.push_back({.csv = {"thresholds"}});
  for (const TradeoffRow& row : result.rows) {
    const std::string times = joined_times(row.plan, " ");
    table.rows.push_back({row.value, row.plan.repair, joined_thresholds(row.plan), row.method, row.plan.times.size(),
                          worded(times, joined_times(row.plan, ", ")), probability(row.pof), reliability_index(row.pof),
                          probability(row.max_annual_pof), probability(row.max_sfpof), row.expected_repairs,
                          without_interval(row.cost), row.on_front,
                          worded(row.meets_limits, row.meets_limits ? "met" : "NOT MET"),
                          std::string(row.on_front ? "*" : "") + (row.meets_limits ? "" : "!"), times,
                          row.max_annual_pof, joined_thresholds(row.plan)});
    table.rows.back().resize(table.columns.size());
  }
  return table;
}

Json tradeoff_rows(const TradeoffResult& result, bool with_locations) {
  Json rows = Json::array();
  for (const TradeoffRow& row : result.rows) {
    Json fields = plan_risk_fields(row);
    fields.erase("finds");
    if (!with_locations) fields.erase("locations");
    fields["proven_best"] = row.proven_best;
    fields["method"] = row.method;
    fields["on_front"] = row.on_front;
    fields["meets_limits"] = row.meets_limits;
    if (!result.sweep.empty()) fields["value"] = row.value;
    rows.push_back(std::move(fields));
  }
  return rows;
}

std::string tradeoff_lead(const TradeoffResult& result, const Study& study, bool has_limits) {
  if (result.rows.empty()) return "No plan was compared.";
  // The ideal repair is a bound and not a choice, so it is named only where there is nothing else.
  const auto is_ideal = [](const TradeoffRow& row) { return row.plan.repair == "ideal"; };
  const TradeoffRow& safest = *std::ranges::min_element(result.rows, {}, [&](const TradeoffRow& row) {
    return std::tuple(is_ideal(row), !row.meets_limits, std::isnan(row.pof.value), row.pof.value);
  });
  const bool sets_ideal_aside = !is_ideal(safest) && std::ranges::any_of(result.rows, is_ideal);
  const char* which = !has_limits           ? "the safest"
                      : safest.meets_limits ? "the safest within the limits"
                                            : "none meets the limits, and the safest";
  return fmt::format("Of the plans compared{}, {} is {}{}{}, with a probability of failure of {}.",
                     sets_ideal_aside ? ", the ideal repair aside" : "", which, plan_phrase(safest.plan, study.units),
                     safest.plan.times.empty() ? "" : " and the repair " + safest.plan.repair,
                     result.sweep.empty() ? "" : fmt::format(" at {} = {}", result.sweep, safest.value),
                     risk_phrase(safest.pof, study.accuracy.confidence));
}

/// What any row rests on. An age that differs between the rows is left out.
Assumptions common_assumptions(const std::vector<TradeoffRow>& rows) {
  Assumptions common = rows.empty() ? Assumptions() : rows[0].assumptions;
  for (const TradeoffRow& row : rows) {
    if (row.assumptions.now != common.now) common.now = 0;
    common.uses_evidence = common.uses_evidence || row.assumptions.uses_evidence;
    common.uses_surrogate = common.uses_surrogate || row.assumptions.uses_surrogate;
    common.safe_stays_safe = common.safe_stays_safe || row.assumptions.safe_stays_safe;
  }
  return common;
}

}  // namespace
}  // namespace report

Report describe(const TradeoffResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  // A sweep may set a limit that the study itself does not have.
  const bool has_limits = study.plan.has_limit() || (study.structure && study.structure->budget) ||
                          !std::ranges::all_of(result.rows, &TradeoffRow::meets_limits);
  Description description = start("tradeoff", result, options);
  description.page = plan_page("Trade-off", "tradeoff", study);
  // A structure's page draws no location, and would swell with those of every row.
  if (study.structure) description.page->chart_data["rows"] = tradeoff_rows(result, false);
  description.fields["certified"] = result.verified;
  description.fields["rows"] = tradeoff_rows(result, true);
  if (!result.sweep.empty()) description.fields["sweep"] = result.sweep;
  description.fields["model_runs"] = result.model_runs;

  add_title(description, study);
  description.say(tradeoff_lead(result, study, has_limits), Style::lead, Shown::on_page);
  description.add(tradeoff_table(result, study, has_limits));
  description.skip_line();
  if (std::ranges::any_of(result.rows, &TradeoffRow::on_front)) {
    description.say("* on the front: no other plan here is both cheaper and safer", Style::note, Shown::in_text);
  }
  if (has_limits) description.say("! over a limit of the study", Style::note, Shown::in_text);
  if (result.verified) {
    description.say("Each figure is verified on fresh samples.", Style::note);
  } else {
    add_unverified_alert(description);
  }
  add_surrogate(description, result.surrogate);
  add_assumptions(description, common_assumptions(result.rows), "", study);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
