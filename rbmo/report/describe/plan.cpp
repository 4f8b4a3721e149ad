#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "rbmo/report/describe/damage_tolerance.hpp"
#include "rbmo/report/describe/plan_data.hpp"
#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/responses.hpp"
#include "rbmo/report/describe/structure.hpp"
#include "rbmo/report/describe/structure_plan.hpp"

namespace rbmo {
namespace report {
namespace {

// The text names the inputs with the largest shares in the risk, but none that would round to 0%.
constexpr std::size_t most_shares_named = 8;
constexpr double least_share_named = 0.005;

std::vector<Figure> slip_figures(const PlanResult& result, const Study& study) {
  if (!result.slip) return {};
  const std::string within = " with a slip of up to " + with_unit(in_full(result.slip->within), study.units.time);
  return {as_pof({"slip.pof", "", result.slip->pof, "", study.plan.max_pof, "Worst probability of failure" + within}),
          as_pof({"slip.max_annual_pof", "", result.slip->max_annual_pof, "", study.plan.max_annual_pof,
                  "Worst year" + within}),
          as_pof({"slip.max_sfpof", "", result.slip->max_sfpof, "", study.plan.max_sfpof, "Worst flight" + within})};
}

Json search_field(const std::optional<SearchSummary>& search) {
  if (!search) return {{"plans_evaluated", 1}, {"seconds", 0.0}, {"proven_best", false}};
  Json field = {{"plans_evaluated", search->plans_evaluated},
                {"seconds", search->seconds},
                {"proven_best", search->proven_best},
                {"rounds", search->rounds},
                {"step", search->step},
                {"pof", search->pof}};
  field.update(as_object({{"cost", "", search->cost}, {"least_cost", "", search->least_cost}}));
  return field;
}

void record_plan(Description& description, const PlanResult& result, const Table& inspections, const Table& over_time) {
  const Study& study = study_of(result);
  Json& fields = description.fields;
  fields.update(plan_risk_fields(result));
  fields["certified"] = result.verified;
  fields["fresh_samples"] = result.fresh_samples;
  fields["search"] = search_field(result.search);
  if (result.even_plan) fields["even_plan"] = plan_risk_fields(*result.even_plan);
  if (const auto& limits = result.limits) {
    fields["limits"] = as_object({{"max_pof", "", limits->max_pof},
                                  {"max_sfpof", "", limits->max_sfpof},
                                  {"max_annual_pof", "", limits->max_annual_pof},
                                  {"budget", "", limits->budget},
                                  {"met", "", limits->met}});
  }
  if (result.slip) fields["slip"] = {{"within", result.slip->within}, {"times", result.slip->times}};
  description.record(slip_figures(result, study));
  fields["slip_windows"] = result.slip_windows.empty() ? Json::array() : as_list(inspections);
  fields["importance"] = by_name(result.importance);
  fields["repair_inputs"] = {{"redrawn", result.repair_inputs.redrawn}, {"kept", result.repair_inputs.kept}};
  fields["service"] = {{"life", study.require_service().life}, {"now", result.assumptions.now}};
  fields["safe_stays_safe"] = result.assumptions.safe_stays_safe;
  record_rows(description, "risk_over_time", over_time);
  fields["model_runs"] = result.model_runs;
  fields["store"] = store_field(result.store);
}

void add_plan_headline(Description& description, const PlanResult& result, const Study& study) {
  const bool meets_limits = !result.limits || result.limits->met;
  const char* label = !result.search ? "Plan" : meets_limits ? "Best plan" : "No plan meets the limit. Nearest plan";
  description.say(fmt::format("{}: {}\n\n", label, plan_in_words(result.plan, study.units)), Style::plain,
                  Shown::in_text);
  const std::string against =
      fmt::format(", against {} without inspection", value_text(probability(result.pof_without_inspection)));
  description.say(
      fmt::format("With {}, the probability of failure within the service life of {} is {}{}.",
                  plan_phrase(result.plan, study.units),
                  with_unit(in_full(study.require_service().life), study.units.time),
                  risk_phrase(result.pof, description.confidence), result.plan.times.empty() ? "" : against),
      Style::lead, Shown::on_page);
}

Figures plan_figures(const PlanResult& result, const Study& study) {
  std::vector<Figure> figures = risk_figures(result, study);
  append(figures, slip_figures(result, study));
  if (const auto& even = result.even_plan; even && even->plan != result.plan && !study.structure) {
    figures.push_back({.cell = probability(even->pof),
                       .page_label = "Probability of failure with the best evenly spaced plan",
                       .remark = plan_phrase(even->plan, study.units),
                       .is_pof = true});
  }
  append(figures, cost_figures(result, study.units));
  if (study.structure && study.structure->budget)
    figures.push_back({"", "without failures", result.work_cost, study.units.cost, study.structure->budget,
                       "The same without failures"});
  return {.figures = std::move(figures)};
}

std::string slip_line(const std::optional<SlipRisk>& slip, const Units& units) {
  if (!slip) return "";
  return fmt::format("Worst risk within a slip of {}: {}{}{}", with_unit(in_full(slip->within), units.time),
                     cell_text(probability(slip->pof)),
                     slip->max_annual_pof ? "; in one year " + cell_text(probability(slip->max_annual_pof)) : "",
                     slip->max_sfpof ? "; in one flight " + cell_text(probability(slip->max_sfpof)) : "");
}

std::string even_plan_line(const PlanResult& result, const Units& units) {
  if (!result.even_plan || result.even_plan->plan.times.size() < 2) return "";
  const PlanRisk& even = *result.even_plan;
  const std::vector<double>& times = even.plan.times;
  std::string text = fmt::format("Best evenly spaced plan: first at {}, then every {}", in_full(times[0]),
                                 with_unit(in_full(times[1] - times[0]), units.time));
  if (even.plan == result.plan) return text + " (the same plan)";
  text += fmt::format(" by {}: risk {}", even.plan.methods.at(0), cell_text(probability(even.pof)));
  if (even.max_annual_pof) text += ", worst year " + value_text(probability(even.max_annual_pof));
  if (even.max_sfpof) text += ", worst flight " + value_text(probability(even.max_sfpof));
  if (even.cost) text += ", cost " + value_text(even.cost);
  return text;
}

std::string shares_line(std::vector<Named<double>> shares, const Study& study) {
  std::erase_if(shares, [](const Named<double>& share) { return !(share.value >= least_share_named); });
  std::ranges::stable_sort(shares, std::greater(), &Named<double>::value);
  shares.resize(std::min(shares.size(), most_shares_named));
  std::string text;
  for (const auto& [name, share] : shares) {
    text +=
        fmt::format("{}{} {:.0f}%", text.empty() ? "Shares in the risk: " : ", ", study.label_of(name), 100 * share);
  }
  return text;
}

/// The page has these as figures, as a chart or among its assumptions.
void add_plan_remarks(Description& description, const PlanResult& result, const Study& study) {
  const Units& units = study.units;
  const auto say = [&](const std::string& text) { description.say(text, Style::plain, Shown::in_text); };
  const Assumptions& assumptions = result.assumptions;
  const std::string repair = repairs_in_words(result.plan, study);
  say(slip_line(result.slip, units));
  if (assumptions.now > 0) {
    say(fmt::format("The figures are for a part that {}.", survival_in_words(assumptions, units)));
  }
  if (assumptions.uses_evidence) say("The figures are averaged over the posterior of the study's evidence.");
  say(even_plan_line(result, units));
  say(shares_line(result.importance, study));
  say(repair);
  if (result.plan.restart && !result.plan.times.empty())
    say("A repaired part starts the schedule again. The chances of a find are those of the first part.");
  if (result.plan.time_sd > 0 && !result.plan.times.empty()) {
    say(fmt::format("The figures are averaged over times with a standard deviation of {}.",
                    with_unit(in_full(result.plan.time_sd), units.time)));
  }
  add_assumptions(description, assumptions, repair, study);
}

/// The page leaves out the time taken, so that the same study gives the same page.
void add_plan_origin(Description& description, const PlanResult& result, const Units& units) {
  if (const auto& search = result.search) {
    const char* proof = search->proven_best ? "proven the best on the grid, for its samples" : "not proven the best";
    description.say(fmt::format("Search: {} plans in {:.2f} s; {}.", search->plans_evaluated, search->seconds, proof),
                    Style::note, Shown::in_text);
    description.say(fmt::format("Search: {} plans on a grid of {}; {}.", search->plans_evaluated,
                                with_unit(in_full(search->step), units.time), proof),
                    Style::note, Shown::on_page);
  } else {
    description.say("The plan was given, and not searched for.", Style::note, Shown::on_page);
  }
  if (result.verified) {
    description.say(fmt::format("Verified on {} fresh samples; intervals are at {} confidence.", result.fresh_samples,
                                percent_text(description.confidence)),
                    Style::note);
  } else {
    add_unverified_alert(description);
  }
  if (result.limits) {
    description.say("A limit is met when the upper end of the interval is within it.", Style::note, Shown::on_page);
  }
}

}  // namespace
}  // namespace report

Report describe(const PlanResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start(result.search ? "optimize" : "evaluate", result, options);
  Table inspections = inspections_table(result, result.slip_windows, study.units);
  inspections.file = study.structure ? "campaigns.csv" : "inspections.csv";
  Table over_time = risk_over_time_table(result.risk_over_time);
  record_plan(description, result, inspections, over_time);

  add_title(description, study);
  add_plan_headline(description, result, study);
  description.show(plan_figures(result, study));
  description.skip_line();
  description.add(std::move(inspections));
  if (!result.plan.times.empty()) description.skip_line();
  if (study.structure) add_structure_plan(description, result);
  if (result.work) {
    Table work = work_table(result, study.units);
    work.file = "responses.csv";
    description.add(std::move(work));
    description.skip_line();
  }
  add_damage_tolerance(description, result);
  if (result.damage_tolerance) description.say("How the figures were found", Style::heading, Shown::on_page);
  if (!study.structure) add_plan_remarks(description, result, study);
  add_plan_origin(description, result, study.units);
  description.say(
      fmt::format("{} model runs; stage 1 {}.{}", result.model_runs, result.store.reused ? "was reused" : "is new",
                  options.folder.empty() ? "" : " Results are in " + options.folder.string()),
      Style::note, Shown::in_text);
  add_surrogate(description, result.surrogate);
  description.add(std::move(over_time));
  Table years = annual_risk_table(result.annual_risk);
  record_rows(description, "annual_risk", years);
  description.add(std::move(years));
  if (result.search && !study.structure) description.add(tried_plans_table(*result.search));

  Page& page = description.page.emplace(plan_page("Inspection plan", study.structure ? "structure" : "plan", study));
  Json charts = plan_chart_data(result, study.require_service());
  reserve_fields(page.chart_data, charts.size());
  for (const auto& field : charts.items()) page.chart_data[field.key()] = std::move(field.value());
  page.is_signed = true;
  page.instructions = study.structure ? work_lists(result, study) : work_instructions(result, study);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
