#include "rbmo/report/describe/adaptive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/report/describe/plan_data.hpp"
#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/rule.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo::report {
namespace {

// More locations than these would hide the rest of a sentence, the rest of the text, and the rest of the page.
constexpr std::size_t most_orders_in_phrase = 4, most_orders_in_text = 15, most_orders_on_page = 40;

/// A policy's figures in the form in which a plan has them.
PlanRisk as_plan_risk(const PolicyRisk& risk) {
  return {.pof = risk.pof,
          .expected_repairs = risk.expected_repairs,
          .cost = risk.cost,
          .cost_parts = risk.cost_parts,
          .max_annual_pof = risk.max_annual_pof,
          .max_annual_pof_year = risk.max_annual_pof_year,
          .expected_inspections = risk.expected_inspections};
}

/// One column of the comparison.
struct Contender {
  std::string name;
  PlanRisk risk;
  Cell campaigns;
  bool meets_limits = true;
};

Cell inspections_of(const PlanRisk& risk) {
  if (risk.work) return risk.work->inspections;
  if (risk.expected_inspections) return risk.expected_inspections;
  return worded({}, fmt::format("{} planned", risk.plan.times.size()));
}

Table side_by_side(const std::vector<Contender>& contenders, const AdaptiveResult& result, const Units& units) {
  Table table{{{.label = no_heading}}};
  for (const Contender& contender : contenders) table.columns.push_back({.label = contender.name});
  const auto add = [&](const std::string& label, const auto& cell_of) {
    std::vector<Cell> row{label};
    for (const Contender& contender : contenders) row.emplace_back(cell_of(contender));
    if (!cell_text(row[1]).empty()) table.rows.push_back(std::move(row));
  };
  const auto add_cost = [&](const char* label, const auto& part_of) {
    add(label, [&](const Contender& one) {
      const std::optional<Estimate> part =
          one.risk.cost_parts ? std::optional<Estimate>(part_of(*one.risk.cost_parts)) : std::nullopt;
      return without_interval(part);
    });
  };
  add(labelled("expected present cost", units.cost), [](const Contender& one) { return one.risk.cost; });
  add_cost("  of which campaigns", [](const CostParts& parts) { return parts.campaign; });
  add_cost("  of which inspections", [](const CostParts& parts) { return parts.inspection; });
  add_cost("  of which repairs", [](const CostParts& parts) { return parts.repair; });
  add_cost("  of which failure", [](const CostParts& parts) { return parts.failure; });
  add("probability of failure", [](const Contender& one) { return probability(one.risk.pof); });
  add("  in the worst year", [](const Contender& one) { return probability(one.risk.max_annual_pof); });
  add("expected campaigns", [](const Contender& one) { return one.campaigns; });
  add("expected inspections", [](const Contender& one) { return inspections_of(one.risk); });
  add("expected repairs", [](const Contender& one) { return one.risk.expected_repairs; });
  if (result.limits) add("meets the limits", [](const Contender& one) { return one.meets_limits ? "yes" : "NO"; });
  return table;
}

Table contenders_file(const std::vector<Contender>& contenders) {
  Table table{.columns = {{.csv = {"plan"}}}, .file = "compared.csv"};
  for (const char* name : {"cost", "pof", "max_annual_pof", "expected_inspections", "expected_repairs"})
    table.columns.push_back({.csv = with_bounds(name)});
  table.columns.push_back({.csv = {"meets_limits"}});
  for (const auto& [name, risk, campaigns, meets_limits] : contenders) {
    table.rows.push_back(
        {name, risk.cost, risk.pof, risk.max_annual_pof, inspections_of(risk), risk.expected_repairs, meets_limits});
  }
  return table;
}

std::vector<Figure> limit_figures(const LimitCheck& limits) {
  return {{"max_pof", "", limits.max_pof},
          {"max_sfpof", "", limits.max_sfpof},
          {"max_annual_pof", "", limits.max_annual_pof},
          {"budget", "", limits.budget}};
}

std::string limits_line(const std::optional<LimitCheck>& limits) {
  if (!limits) return "";
  std::vector<std::string> stated;
  for (const Figure& limit : limit_figures(*limits)) {
    if (const auto* value = std::get_if<double>(&limit.cell.value))
      stated.push_back(fmt::format("{} = {:g}", limit.key, *value));
  }
  return fmt::format("Limits: {}. A limit is met when the upper end of the interval is within it.",
                     list_words(stated, "and"));
}

/// The page has room for each risk's reliability index and limit.
Figures own_risks(const AdaptiveResult& result, const std::string& name, const Study& study) {
  return {.heading = "Risk of the " + name,
          .figures = {as_pof({"", "Probability of failure", result.pof, "", study.plan.max_pof}),
                      as_pof({"", "The same without inspection", result.pof_without_inspection}),
                      as_pof({"",
                              "Probability of failure in the worst year",
                              result.max_annual_pof,
                              "",
                              study.plan.max_annual_pof,
                              {},
                              fmt::format("year {}", result.max_annual_pof_year)})},
          .shown = Shown::on_page};
}

Table orders_table(const PlannedVisit& visit, std::size_t most, const Units& units, Shown shown) {
  Table table{.columns = {{.label = labelled("time", units.time), .page_label = labelled("Time", units.time)},
                          {.label = "location", .page_label = "Location"},
                          {.label = "parts", .page_label = "Parts"},
                          {.label = "do", .page_label = "Do"}},
              .shown = shown};
  for (const WorkOrder& order : visit.work) {
    if (table.rows.size() == most) {
      table.rows.push_back({"", fmt::format("and {} more: see work.csv", visit.work.size() - most)});
      break;
    }
    table.rows.push_back({in_full(visit.time), parts_name(order.location, order.record), order.count,
                          task_in_words(order.method, order.repair)});
  }
  return table;
}

}  // namespace

Json policy_risk_fields(const PolicyRisk& risk) {
  Json fields = {{"pof", risk.pof}};
  fields.update(as_object(cost_figures(as_plan_risk(risk), {})));
  fields.update(as_object({{"expected_campaigns", "", risk.expected_campaigns},
                           {"max_annual_pof", "", risk.max_annual_pof},
                           {"max_annual_pof_year", "", risk.max_annual_pof ? risk.max_annual_pof_year : Cell()},
                           {"meets_limits", "", risk.meets_limits}}));
  return fields;
}

Json work_field(const std::vector<WorkOrder>& work) {
  const auto unless_empty = [](const std::string& text) { return text.empty() ? Cell() : Cell(text); };
  Json list = Json::array();
  for (const WorkOrder& order : work) {
    list.push_back(as_object({{"location", "", unless_empty(order.location)},
                              {"record", "", unless_empty(order.record)},
                              {"count", "", order.count},
                              {"method", "", unless_empty(order.method)},
                              {"repair", "", unless_empty(order.repair)}}));
  }
  return list;
}

Json visit_field(const PlannedVisit& visit) { return {{"time", visit.time}, {"work", work_field(visit.work)}}; }

std::string parts_name(const std::string& location, const std::string& record) { return labelled(location, record); }

std::string work_in_words(const std::vector<WorkOrder>& work) {
  struct Task {
    std::string words;
    std::vector<std::string> places;
    std::size_t parts = 0;
  };
  std::vector<Task> tasks;
  for (const WorkOrder& order : work) {
    const std::string words = task_in_words(order.method, order.repair);
    auto task = std::ranges::find(tasks, words, &Task::words);
    if (task == tasks.end()) task = tasks.insert(task, {words});
    task->parts += order.count;
    if (order.location.empty()) continue;
    task->places.push_back(parts_name(order.location, order.record) +
                           (order.count > 1 ? fmt::format(" x{}", order.count) : ""));
  }
  std::vector<std::string> phrases;
  for (const auto& [words, places, parts] : tasks) {
    const std::string where =
        places.size() > most_orders_in_phrase ? counted(parts, "part") : list_words(places, "and");
    phrases.push_back(places.empty() ? words : fmt::format("{} at {}", words, where));
  }
  return phrases.empty() ? "do nothing" : joined(phrases, "; ");
}

std::string cost_phrase(const Estimate& cost, const Study& study) {
  return estimate_phrase(cost, study.accuracy.confidence, study.units.cost);
}

void add_work(Description& description, const std::vector<PlannedVisit>& visits, const Study& study) {
  Table file{.file = "work.csv"};
  for (const char* name : {"time", "location", "record", "count", "method", "repair"})
    file.columns.push_back({.csv = {name}});
  for (const PlannedVisit& visit : visits) {
    for (const auto& [location, record, count, method, repair] : visit.work)
      file.rows.push_back({visit.time, location, record, count, method, repair});
    if (!study.structure || visit.work.empty()) continue;
    description.add(orders_table(visit, most_orders_in_text, study.units, Shown::in_text));
    description.add(orders_table(visit, most_orders_on_page, study.units, Shown::on_page));
    description.skip_line();
  }
  description.add(std::move(file));
}

std::vector<Block> visit_instructions(const PlannedVisit& visit, const Study& study) {
  if (visit.work.empty()) return {};
  Table table{{{.label = "Location"},
               {.label = "Parts"},
               {.label = "Do"},
               {.label = "Done at"},
               {.label = labelled("Size found", study.units.size)},
               {.label = "Signed"}}};
  for (const WorkOrder& order : visit.work) {
    table.rows.push_back(
        {parts_name(order.location, order.record), order.count, task_in_words(order.method, order.repair)});
    table.rows.back().resize(table.columns.size(), "\u00a0");  // Room to write in.
  }
  return {Paragraph{"The work at " + with_unit(in_full(visit.time), study.units.time), Style::heading},
          std::move(table),
          Paragraph{"Write down every inspection, also one that finds nothing. With that log, 'rbmo next' says what to "
                    "repair before leaving, and when to come back."}};
}

void add_limit_left(Description& description, const AdaptiveResult& result, double time) {
  const RiskOverTime& curve = result.risk_over_time;
  const auto at = std::ranges::lower_bound(curve.time, time * (1 - 1e-9));
  if (!result.limits || !result.limits->max_pof || !result.meets_limits || at == curve.time.end()) return;
  const double left = *result.limits->max_pof - curve.pof.at(static_cast<std::size_t>(at - curve.time.begin())).high;
  if (!(left > 0)) return;
  const double unit = std::pow(10, std::floor(std::log10(left)) - 2);  // It is rounded down to three digits.
  description.say(
      fmt::format("'rbmo next' applies max_pof to the rest of the service. To keep the limit over all of it, ask\n"
                  "at {} with --set plan.max_pof={:.3g}, which is what is then left.",
                  with_unit(in_full(time), study_of(result).units.time), unit * std::floor(left / unit)));
}

void record_adaptive(Description& description, const AdaptiveResult& result) {
  Json& fields = description.fields;
  fields.update(policy_risk_fields(result));
  fields["pof_without_inspection"] = result.pof_without_inspection;
  fields["fixed_plan"] = plan_risk_fields(result.fixed_plan);
  fields["fixed_plan_meets_limits"] = result.fixed_plan_meets_limits;
  fields["follows_fixed_plan"] = result.follows_fixed_plan;
  if (const auto& limits = result.limits) {
    fields["limits"] = as_object(limit_figures(*limits));
    fields["limits"]["met"] = limits->met;
  }
  fields["service"] = {{"life", study_of(result).require_service().life}, {"now", result.assumptions.now}};
  fields["step"] = result.step;
  fields["lives"] = result.lives;
  fields["model_runs"] = result.model_runs;
  fields["store"] = store_field(result.store);

  Table over_time{.columns = {{"time", "", {"time"}}, {"pof", "", with_bounds("pof")}}, .file = "risk.csv"};
  for (std::size_t i = 0; i < result.risk_over_time.time.size(); ++i)
    over_time.rows.push_back({result.risk_over_time.time[i], result.risk_over_time.pof.at(i)});
  record_rows(description, "risk_over_time", over_time);
  description.add(std::move(over_time));
  Table years = annual_risk_table(result.annual_risk);
  record_rows(description, "annual_risk", years);
  description.add(std::move(years));
}

void add_comparison(Description& description, const AdaptiveResult& result, const std::string& name,
                    const PrintedRule* rule) {
  const Study& study = study_of(result);
  const PlanRisk& fixed = result.fixed_plan;
  if (result.follows_fixed_plan) {
    description.say(
        fmt::format("No adaptive policy was found that beats the best fixed plan, so the {} is that plan.", name),
        Style::alert);
  }
  if (rule != nullptr && result.meets_limits && !rule->meets_limits)
    description.say("The printed rule does NOT meet the limits, though the whole policy does.", Style::alert);

  std::vector<Contender> contenders{{name, as_plan_risk(result), result.expected_campaigns, result.meets_limits}};
  if (rule != nullptr) contenders.push_back({"printed rule", as_plan_risk(*rule), {}, rule->meets_limits});
  contenders.push_back({"best fixed plan", fixed, worded({}, fmt::format("{} planned", fixed.campaigns.size())),
                        result.fixed_plan_meets_limits});
  description.say("Against the best fixed plan", Style::heading, Shown::on_page);
  description.add(side_by_side(contenders, result, study.units));
  description.add(contenders_file(contenders));
  description.skip_line();
  description.say(fmt::format("The best fixed plan has {}.", plan_phrase(fixed.plan, study.units)));
  if (study.structure) {
    Table plan = plan_table(fixed.locations);
    plan.file = "fixed_plan.csv";
    description.add(std::move(plan));
  }
  description.say(
      "Without inspection the probability of failure is " + cell_text(probability(result.pof_without_inspection)),
      Style::plain, Shown::in_text);
  description.show(own_risks(result, name, study));
  description.say(limits_line(result.limits), Style::note);
}

Page& add_adaptive_origin(Description& description, const AdaptiveResult& result, const std::string& repairs,
                          const std::string& kind, const ReportOptions& options) {
  const Study& study = study_of(result);
  const Assumptions& assumptions = result.assumptions;
  const auto say = [&](const std::string& text) { description.say(text, Style::plain, Shown::in_text); };
  if (assumptions.now > 0) {
    say(fmt::format("The figures are for a {} that {}.", study.structure ? "structure" : "part",
                    survival_in_words(assumptions, study.units)));
  }
  if (assumptions.uses_evidence) say("The figures are averaged over the posterior of the evidence.");
  say(repairs);
  add_assumptions(description, assumptions, repairs, study, Decisions::by_policy);
  description.say(fmt::format("Decisions are on a grid of {}. Verified on {} fresh lives; intervals are at {} "
                              "confidence.",
                              with_unit(in_full(result.step), study.units.time), result.lives,
                              percent_text(description.confidence)),
                  Style::note);
  description.say(
      fmt::format("{} model runs; stage 1 {}.{}", result.model_runs, result.store.reused ? "was reused" : "is new",
                  options.folder.empty() ? "" : " Results are in " + options.folder.string()),
      Style::note, Shown::in_text);
  Page& page = description.page.emplace(plan_page(kind, "policy", study));
  page.is_signed = true;
  return page;
}

}  // namespace rbmo::report
