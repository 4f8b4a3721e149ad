#include <fmt/format.h>

#include <algorithm>

#include "rbmo/report/describe/adaptive.hpp"
#include "rbmo/report/describe/rule.hpp"

namespace rbmo {
namespace report {
namespace {

void record_advice(Description& description, const NextResult& result) {
  Json& fields = description.fields;
  fields["now"] = visit_field(result.now);
  if (result.next_visit) fields["next_visit"] = visit_field(*result.next_visit);
  fields["present_risk"] = {{"until", result.present_risk.until}, {"pof", result.present_risk.pof}};
  fields["choices"] = Json::array();
  for (const PolicyChoice& choice : result.choices) {
    Json field = {{"work", work_field(choice.work)}, {"extra_cost", choice.extra_cost}};
    field.update(policy_risk_fields(choice));
    fields["choices"].push_back(std::move(field));
  }
  if (result.rule) fields["rule"] = {{"steps", steps_field(*result.rule)}};
}

bool inspects_now(const NextResult& result) {
  return std::ranges::any_of(result.now.work, [](const WorkOrder& order) { return !order.method.empty(); });
}

void add_advice(Description& description, const NextResult& result, const Study& study) {
  const auto when = [&](double time) { return with_unit(in_full(time), study.units.time); };
  const std::string now = fmt::format("Now, at {}: {}.", when(result.now.time), work_in_words(result.now.work));
  const char* then = !inspects_now(result) ? "Then" : study.structure ? "If all is clear" : "If it is clear";
  const std::string later = result.next_visit ? fmt::format("{}, at {}: {}.", then, when(result.next_visit->time),
                                                            work_in_words(result.next_visit->work))
                                              : fmt::format("{}, no further visit is planned.", then);
  description.say(now + "\n" + later, Style::lead);
  if (!result.meets_limits) description.say("No choice meets the limits: the advice is the nearest.", Style::alert);
  if (inspects_now(result))
    description.say("Add each result to the log and ask again at once: a find may call for a repair now.");
  description.say(fmt::format("Present risk: if nothing is done now, the probability of failure by {} is {}.",
                              when(result.present_risk.until),
                              risk_phrase(result.present_risk.pof, description.confidence)));
  if (result.next_visit && !inspects_now(result)) add_limit_left(description, result, result.next_visit->time);
  description.skip_line();
}

Table choices_table(const NextResult& result, const Units& units) {
  Table table{
      .columns =
          {{"", "choice now", {"choice"}, "Choice now"},
           {"", labelled("extra cost", units.cost), with_bounds("extra_cost"), labelled("Extra cost", units.cost)},
           {"", "", with_bounds("cost"), labelled("Expected present cost", units.cost)},
           {"", "probability of failure", with_bounds("pof"), "Probability of failure"},
           {"", "", with_bounds("max_annual_pof"), "In the worst year"},
           {"", result.limits ? "meets the limits" : "", {"meets_limits"}, result.limits ? "Meets the limits" : ""}},
      .file = "choices.csv"};
  for (const PolicyChoice& choice : result.choices) {
    table.rows.push_back({work_in_words(choice.work),
                          table.rows.empty() ? worded(choice.extra_cost, "the advice") : Cell(choice.extra_cost),
                          choice.cost, probability(choice.pof), probability(choice.max_annual_pof),
                          worded(choice.meets_limits, choice.meets_limits ? "yes" : "NO")});
  }
  return table;
}

void add_rest_of_rule(Description& description, const PolicyRule& rule, const Study& study) {
  // It has a name of its own, so that it does not replace the rule that was signed.
  description.add(rule_file(rule, study, "next_rule.csv"));
  if (rule.steps.empty()) return;
  description.say("\nThe rule from now on, from step 1:", Style::plain, Shown::in_text);
  description.say("The rule from now on", Style::heading, Shown::on_page);
  show_rule(description, rule, study);
  description.skip_line();
}

}  // namespace
}  // namespace report

Report describe(const NextResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("next", result, options);
  record_advice(description, result);
  record_adaptive(description, result);

  add_title(description, study);
  add_advice(description, result, study);
  std::vector<PlannedVisit> visits{result.now};
  if (result.next_visit) visits.push_back(*result.next_visit);
  add_work(description, visits, study);
  description.say("The choices", Style::heading, Shown::on_page);
  description.add(choices_table(result, study.units));
  description.say("Each choice has the figures of the best policy that starts with it.", Style::note);
  description.skip_line();
  add_comparison(description, result, "advice", nullptr);
  if (result.rule) add_rest_of_rule(description, *result.rule, study);
  Page& page = add_adaptive_origin(description, result, result.rule ? repairs_in_words(*result.rule, study) : "",
                                   "What to do next", options);
  if (study.structure) page.instructions = visit_instructions(result.now, study);
  if (result.rule) page.instructions = rule_instructions(*result.rule, study);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
