#include "rbmo/report/describe/plan_risk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/report/describe/responses.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo::report {
namespace {

// More times than these would hide the rest of a sentence.
constexpr std::size_t most_times_in_phrase = 8;

std::vector<Figure> lifetime_figures(const PlanRisk& risk, std::optional<double> limit) {
  return {as_pof({"pof", "probability of failure", risk.pof, "", limit, "Probability of failure"}),
          as_pof({.key = "pof_without_inspection",
                  .label = "without inspection",
                  .cell = risk.pof_without_inspection,
                  .page_label = risk.plan.times.empty() ? "" : "The same without inspection"})};
}

std::vector<Figure> annual_figures(const PlanRisk& risk, std::optional<double> limit) {
  if (!risk.max_annual_pof) return {};
  return {as_pof({"max_annual_pof", "in the worst year", risk.max_annual_pof, "", limit,
                  "Probability of failure in the worst year", fmt::format("year {}", risk.max_annual_pof_year)}),
          {"max_annual_pof_year", "", risk.max_annual_pof_year}};
}

std::vector<Figure> flight_figures(const PlanRisk& risk, std::optional<double> limit, const Units& units) {
  if (!risk.max_sfpof) return {};
  return {as_pof({"max_sfpof", "in the worst flight", risk.max_sfpof, "", limit,
                  "Probability of failure in the worst flight",
                  "near " + with_unit(rounded(risk.max_sfpof_time), units.time)}),
          {"max_sfpof_time", "", risk.max_sfpof_time}};
}

}  // namespace

Json plan_risk_fields(const PlanRisk& risk) {
  Json fields = {{"plan", plan_field(risk.plan)}};
  fields.update(as_object(lifetime_figures(risk, {})));
  fields.update(as_object(cost_figures(risk, {})));
  fields.update(as_object(flight_figures(risk, {}, {})));
  fields.update(as_object(annual_figures(risk, {})));
  fields["finds"] = risk.finds;
  fields.update(work_fields(risk));
  fields.update(structure_fields(risk));
  return fields;
}

std::vector<Figure> risk_figures(const PlanRisk& risk, const Study& study) {
  std::vector<Figure> figures = lifetime_figures(risk, study.plan.max_pof);
  append(figures, annual_figures(risk, study.plan.max_annual_pof));
  append(figures, flight_figures(risk, study.plan.max_sfpof, study.units));
  return figures;
}

std::vector<Figure> cost_figures(const PlanRisk& risk, const Units& units) {
  Figure cost{"cost", "expected present cost", risk.cost, units.cost, {}, "Expected present cost"};
  if (const auto& parts = risk.cost_parts) {
    cost.parts = {{"cost_parts.inspection", "inspection", parts->inspection},
                  {"cost_parts.repair", "repair", parts->repair},
                  {"cost_parts.failure", "failure", parts->failure}};
    if (parts->campaign) cost.parts.insert(cost.parts.begin(), {"cost_parts.campaign", "campaigns", parts->campaign});
  }
  return {{"expected_failures", "expected failures", risk.expected_failures, "", {}, "Expected number of failures"},
          {.key = risk.expected_inspections ? "expected_inspections" : "",
           .label = "expected inspections",
           .cell = risk.work ? risk.work->inspections : Cell(risk.expected_inspections),
           .page_label = "Expected number of inspections"},
          {.key = "expected_repairs",
           .label = "expected repairs",
           .cell = risk.expected_repairs,
           .page_label = risk.plan.times.empty() ? "" : "Expected number of repairs"},
          cost,
          {"work_cost", "", risk.work_cost}};
}

Table inspections_table(const PlanRisk& risk, const std::vector<SlipWindow>& windows, const Units& units) {
  if (risk.plan.is_of_structure) return campaigns_table(risk, units);
  Table table{
      {{.page_label = "Inspection"},
       {"", "time", {"time"}, labelled("Time", units.time)},
       {"", "method", {"method"}, "Method"},
       {"", "chance of a find", with_bounds("find"), "Chance of a find"},
       {"earliest", "", {"earliest"}},
       {"latest", "", {"latest"}},
       {"", "may slip, before the risk doubles", {}, labelled("Risk doubles if it falls outside", units.time)}}};
  for (std::size_t i = 0; i < risk.plan.times.size(); ++i) {
    const double time = risk.plan.times[i];
    const Estimate& find = risk.finds.at(i);
    table.rows.push_back(
        {i + 1, worded(time, in_full(time)), risk.plan.methods.at(i), without_interval(probability(find))});
    if (i >= windows.size()) continue;
    const auto [earliest, latest] = windows[i];
    // People read the ends to about a hundredth of the last one, rounded toward the inspection.
    const double unit = std::pow(10, std::floor(std::log10(std::max(windows.back().latest, 1e-9) / 20)));
    const std::string from = in_full(std::min(time, unit * std::ceil(earliest / unit - 1e-9))),
                      to = in_full(std::max(time, unit * std::floor(latest / unit + 1e-9)));
    append(table.rows.back(), {earliest, latest, range_text(from, to)});
  }
  return table;
}

std::string plan_phrase(const Plan& plan, const Units& units) {
  if (plan.times.empty()) return "no inspection";
  std::vector<std::string> times, methods;
  for (const double time : plan.times) times.push_back(in_full(time));
  for (const std::string& method : plan.methods) {
    if (std::ranges::count(methods, method) == 0) methods.push_back(method);
  }
  const std::string when = times.size() <= most_times_in_phrase
                               ? "at " + list_words(times, "and")
                               : fmt::format("from {} to {}", times.front(), times.back());
  if (plan.is_of_structure)
    return fmt::format("{} campaign{} {}", times.size(), times.size() == 1 ? "" : "s", with_unit(when, units.time));
  return fmt::format("{} inspection{} {} by {}", times.size(), times.size() == 1 ? "" : "s",
                     with_unit(when, units.time), list_words(methods, "and"));
}

std::string repair_in_words(const std::string& name, const RepairInputs& inputs, const Study& study) {
  if (inputs.is_ideal) return fmt::format("Repair {}: a repaired part never fails.", name);
  const auto listed = [&](std::vector<std::string> names) {
    for (std::string& input : names) input = study.label_of(input);
    return list_words(names, "and");
  };
  return fmt::format("Repair {}: redraws {}{}.", name, inputs.redrawn.empty() ? "nothing" : listed(inputs.redrawn),
                     inputs.kept.empty() ? "" : "; keeps " + listed(inputs.kept));
}

std::string repairs_in_words(const Plan& plan, const Study& study) {
  const std::vector<PlannedResponse> responses = plan.all_responses();
  std::string text;
  for (const maintenance::Repair& repair : study.repairs) {
    if (plan.times.empty() || std::ranges::count(responses, repair.name, &PlannedResponse::repair) == 0) continue;
    text += (text.empty() ? "" : "\n") + repair_in_words(repair.name, inputs_after(repair), study);
  }
  return text;
}

std::string survival_in_words(const Assumptions& assumptions, const Units& units) {
  const std::string repaired =
      assumptions.repaired_at > 0
          ? fmt::format("was repaired at {} and ", with_unit(in_full(assumptions.repaired_at), units.time))
          : "";
  return fmt::format("{}has survived until {}", repaired, with_unit(in_full(assumptions.now), units.time));
}

void add_assumptions(Description& description, const Assumptions& assumptions, const std::string& repairs,
                     const Study& study, Decisions decisions) {
  const auto assume = [&](const std::string& text) { description.say(text, Style::assumption, Shown::on_page); };
  assume(fmt::format("{} The damage model, the distributions and the POD curves are taken as given.",
                     assumptions.uses_surrogate
                         ? "A surrogate stood in for the damage model. The intervals cover its measured error and that "
                           "of sampling, but not a way to fail that none of the model's runs has met."
                         : "The intervals cover the error of sampling alone."));
  if (study.structure) std::ranges::for_each(structure_assumptions(study), assume);
  for (const std::string& sentence : inspection_assumptions(study, decisions)) assume(sentence);
  assume(repairs);
  if (assumptions.now > 0) {
    assume(
        fmt::format("The {} {}.", study.structure ? "structure" : "part", survival_in_words(assumptions, study.units)));
  }
  if (assumptions.uses_evidence) assume("The figures are averaged over the posterior of the study's evidence.");
  if (assumptions.safe_stays_safe) assume("A part that would have lasted is taken never to be harmed by a repair.");
}

void add_unverified_alert(Description& description) {
  description.say(
      "NOT VERIFIED on fresh samples: these are quick figures from the stored samples, and may be far too low.",
      Style::alert);
}

Page plan_page(const std::string& kind, const std::string& charts, const Study& study) {
  return {.kind = kind,
          .charts = charts,
          .chart_data = as_object({{"error", "", study.accuracy.error},
                                   {"limits.max_pof", "", study.plan.max_pof},
                                   {"limits.max_annual_pof", "", study.plan.max_annual_pof},
                                   {"limits.max_sfpof", "", study.plan.max_sfpof}})};
}

}  // namespace rbmo::report
