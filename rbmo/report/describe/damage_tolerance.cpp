#include "rbmo/report/describe/damage_tolerance.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/report/describe/plan_risk.hpp"

namespace rbmo::report {
namespace {

std::string rule_in_words(const DamageToleranceComparison& rule, const Units& units) {
  const std::string flaw = with_unit(in_full(rule.flaw), units.size);
  if (std::isinf(rule.life_from_flaw))
    return fmt::format("Damage-tolerance plan: no inspection, as a flaw of {} never fails.", flaw);
  return fmt::format(
      "Damage-tolerance plan: first at {}, then every {}: {}.\nA flaw of {} fails after {}, and a detectable one of {} "
      "after {}.",
      in_full(rule.first), with_unit(in_full(rule.interval), units.time), plan_phrase(rule.plan, units), flaw,
      with_unit(rounded(rule.life_from_flaw), units.time), with_unit(rounded(rule.detectable_size), units.size),
      with_unit(rounded(rule.life_from_detectable), units.time));
}

/// A difference counts only if its interval lies on one side of 0.
std::string saving_in_words(const PlanResult& result, const DamageToleranceComparison& rule, const Units& units) {
  std::vector<std::string> saved, lost;
  const auto sort = [&](const Estimate& saving, const std::string& words) {
    if (saving.low > 0) saved.push_back(words);
    if (saving.high < 0) lost.push_back(words);
  };
  const auto size_of = [](const Cell& saving) {
    const std::string text = value_text(saving);
    return text.substr(text.starts_with('-') ? 1 : 0);
  };
  const auto share_of = [](const Estimate& saving, const Estimate& whole) {
    return saving.value > 0 && whole.value > 0 ? fmt::format(" ({:.0f}%)", std::floor(100 * saving.value / whole.value))
                                               : "";
  };
  const DamageToleranceComparison::Saving& saves = rule.saves;
  sort(saves.pof, size_of(probability(saves.pof)) + " in probability of failure" + share_of(saves.pof, rule.pof));
  sort(saves.inspections,
       size_of(saves.inspections) + (std::abs(saves.inspections.value) == 1 ? " inspection" : " inspections"));
  if (saves.cost && rule.cost)
    sort(*saves.cost,
         with_unit(size_of(*saves.cost), units.cost) + " in expected cost" + share_of(*saves.cost, *rule.cost));
  std::string text =
      fmt::format("Against the damage-tolerance plan, {} saves {}", result.search ? "the best plan" : "this plan",
                  saved.empty() ? "nothing" : list_words(saved, "and"));
  if (!lost.empty()) text += fmt::format(", {} adds {}", saved.empty() ? "and" : "but", list_words(lost, "and"));
  if (result.limits && !rule.meets_limits) text += ". The damage-tolerance plan does not meet the limits";
  return text + ".";
}

Table comparison_table(const PlanResult& result, const DamageToleranceComparison& rule, const Units& units) {
  Table table{{{.label = no_heading},
               {.label = result.search ? "best plan" : "this plan"},
               {.label = "damage tolerance"},
               {.label = "saved"}}};
  const bool are_expected = result.work && rule.work;
  const Cell saved = rule.saves.inspections.low == rule.saves.inspections.high ? Cell(rule.saves.inspections.value)
                                                                               : rule.saves.inspections;
  const auto add_risk = [&](const char* label, const Cell& own, const Cell& by_rule, const Cell& saving) {
    if (own.empty()) return;
    table.rows.push_back({label, probability(own), probability(by_rule), probability(saving)});
    table.rows.push_back({"its reliability index", reliability_index(own), reliability_index(by_rule)});
  };
  add_risk("probability of failure", result.pof, rule.pof, rule.saves.pof);
  add_risk("in the worst year", result.max_annual_pof, rule.max_annual_pof, {});
  add_risk("in the worst flight", result.max_sfpof, rule.max_sfpof, {});
  table.rows.push_back(
      {"planned inspections", result.plan.times.size(), rule.plan.times.size(), are_expected ? Cell() : saved});
  if (are_expected)
    table.rows.push_back({"expected inspections", result.work->inspections, rule.work->inspections, saved});
  if (result.cost)
    table.rows.push_back({labelled("expected present cost", units.cost), result.cost, rule.cost, rule.saves.cost});
  return table;
}

}  // namespace

void add_damage_tolerance(Description& description, const PlanResult& result) {
  if (result.search && !study_of(result).plan.damage_tolerance && !study_of(result).structure) {
    description.say("To compare with the damage-tolerance rule, give its rogue flaw as plan.damage_tolerance.flaw.",
                    Style::note, Shown::in_text);
  }
  if (!result.damage_tolerance) return;
  const DamageToleranceComparison& rule = *result.damage_tolerance;
  const Units& units = study_of(result).units;
  Json field = plan_risk_fields(rule);
  field.update(as_object({{"flaw", "", rule.flaw},
                          {"detectable_size", "", rule.detectable_size},
                          {"life_from_flaw", "", rule.life_from_flaw},
                          {"life_from_detectable", "", rule.life_from_detectable},
                          {"first", "", rule.first},
                          {"interval", "", rule.interval},
                          {"meets_limits", "", rule.meets_limits},
                          {"saves.pof", "", rule.saves.pof},
                          {"saves.inspections", "", rule.saves.inspections},
                          {"saves.cost", "", rule.saves.cost}}));
  description.fields["damage_tolerance"] = std::move(field);

  const std::string saving = saving_in_words(result, rule, units);
  description.say(saving, Style::lead, Shown::on_page);
  description.say("Against the damage-tolerance rule", Style::heading, Shown::on_page);
  description.say(rule_in_words(rule, units));
  description.skip_line();
  description.add(comparison_table(result, rule, units));
  description.skip_line();
  description.say(saving + "\n\n", Style::plain, Shown::in_text);
}

}  // namespace rbmo::report
