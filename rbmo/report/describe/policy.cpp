#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "libcore/text.hpp"
#include "rbmo/report/describe/adaptive.hpp"
#include "rbmo/report/describe/rule.hpp"
#include "rbmo/report/render/text.hpp"

namespace rbmo {
namespace report {
namespace {

// The rules of thumb that the text and the page show, and the locations that are named above each.
constexpr std::size_t thumb_rules_in_text = 4, thumb_rules_on_page = 20, most_named_for_rule = 6;

void record_policy(Description& description, const PolicyResult& result) {
  Json& fields = description.fields;
  if (result.policy) fields["policy"] = {{"step_count", result.policy->steps.size()}};
  if (const auto& rule = result.rule) {
    fields["rule"] = policy_risk_fields(*rule);
    fields["rule"]["pruning_cost"] = rule->pruning_cost;
    fields["rule"]["steps"] = steps_field(*rule);
  }
  if (result.lower_bound) fields["lower_bound"] = *result.lower_bound;
  if (result.first_campaign) fields["first_campaign"] = visit_field(*result.first_campaign);
  for (const RuleOfThumb& rule : result.locations) {
    Json field = {{"location", rule.location}, {"count", rule.count}, {"steps", steps_field(rule)}};
    if (!rule.record.empty()) field["record"] = rule.record;
    fields["locations"].push_back(std::move(field));
  }
}

/// "at 9 year: inspect by visual"; empty if nothing is ever done.
std::string first_work_in_words(const PolicyResult& result, const Units& units) {
  const auto at = [&](double time, const std::string& work) {
    return fmt::format("at {}: {}", with_unit(in_full(time), units.time), work);
  };
  if (const auto& first = result.first_campaign) return at(first->time, work_in_words(first->work));
  if (!result.policy || result.policy->steps.empty()) return "";
  const PolicyStep& first = result.policy->steps[0];
  return at(first.time, task_in_words(first.method, first.repair));
}

void add_policy_headline(Description& description, const PolicyResult& result, const Study& study) {
  const std::string first = first_work_in_words(result, study.units);
  const std::string what =
      fmt::format("{} {}", result.meets_limits ? "The best policy" : "No policy meets the limits. The nearest",
                  first.empty() ? "neither inspects nor repairs" : "starts " + first);
  description.say(what + ".\n\n", Style::plain, Shown::in_text);
  const auto& fixed_cost = result.fixed_plan.cost;
  const std::string against = fixed_cost && !result.follows_fixed_plan
                                  ? fmt::format(", against {} for the best fixed plan", value_text(fixed_cost))
                                  : "";
  description.say(fmt::format("{}. Its expected present cost is {}{}. Its probability of failure within the service "
                              "life of {} is {}.",
                              what, cost_phrase(result.cost, study), against,
                              with_unit(in_full(study.require_service().life), study.units.time),
                              risk_phrase(result.pof, description.confidence)),
                  Style::lead, Shown::on_page);
}

std::string pruning_in_words(const PrintedRule& rule, std::size_t whole_steps, const Study& study) {
  const Estimate& cost = rule.pruning_cost;
  if (rule.steps.size() == whole_steps && cost.low == 0 && cost.high == 0)
    return "The printed rule is the whole policy.";
  return fmt::format("Pruning the policy from {} to {} costs {}.", whole_steps, counted(rule.steps.size(), "step"),
                     cost_phrase(cost, study));
}

void add_printed_rule(Description& description, const PolicyResult& result, const PrintedRule& rule,
                      const Study& study) {
  if (result.policy) {
    description.say(pruning_in_words(rule, result.policy->steps.size(), study));
    description.add(rule_file(*result.policy, study, "policy.csv"));
  }
  if (result.lower_bound) {
    description.say(fmt::format("Lower bound: no policy on this grid{} costs less than {}.",
                                result.limits ? " that keeps the limits" : "",
                                cost_phrase(*result.lower_bound, study)));
  }
  description.say("\nThe printed rule, from step 1:", Style::plain, Shown::in_text);
  description.say("The printed rule", Style::heading, Shown::on_page);
  show_rule(description, rule, study);
  description.add(rule_file(rule, study, "rule.csv"));
  description.skip_line();
  description.say(
      "rule.csv has this rule, and policy.csv the whole policy. 'rbmo simulate --policy FILE' checks either.",
      Style::note);
}

/// Locations whose rules of thumb read the same.
struct AlikeRules {
  const RuleOfThumb* rule;
  const Study* part;
  std::vector<std::string> names;
  std::size_t parts = 0;
};

/// Writes them all to location_rules.csv, and returns their groups, that with the most parts first.
std::vector<AlikeRules> group_rules_of_thumb(Description& description, const std::vector<RuleOfThumb>& rules,
                                             const Study& study) {
  std::map<std::string, const Study*> parts;
  for (const Location& location : study.structure.value().locations) parts[location.name] = &study.part_at(location);
  Table file = rule_file({}, study, "location_rules.csv");
  file.columns.insert(file.columns.begin(), {{.csv = {"location"}}, {.csv = {"record"}}, {.csv = {"count"}}});
  std::vector<AlikeRules> groups;
  std::map<std::string, std::size_t> known;
  for (const RuleOfThumb& rule : rules) {
    const Study& part = *parts.at(rule.location);
    Table own = rule_file(rule, part, "");
    if (own.rows.empty()) own.rows.emplace_back();
    for (std::vector<Cell>& row : own.rows) {
      file.rows.push_back({rule.location, rule.record, rule.count});
      append(file.rows.back(), std::move(row));
    }
    const auto [entry, is_new] = known.try_emplace(render_text({steps_table(rule, part, study.units)}), groups.size());
    if (is_new) groups.push_back({&rule, &part});
    groups[entry->second].names.push_back(parts_name(rule.location, rule.record));
    groups[entry->second].parts += rule.count;
  }
  description.add(std::move(file));
  std::ranges::stable_sort(groups, std::greater(), &AlikeRules::parts);
  return groups;
}

void show_rules_of_thumb(Description& description, const std::vector<AlikeRules>& groups, std::size_t most,
                         const Units& units, Shown shown) {
  for (std::size_t g = 0; g < std::min(most, groups.size()); ++g) {
    auto [rule, part, names, parts] = groups[g];
    if (const std::size_t count = names.size(); count > most_named_for_rule) {
      names.resize(most_named_for_rule);
      names.push_back(fmt::format("{} more", count - most_named_for_rule));
    }
    description.say(fmt::format("At {} ({}):{}", list_words(names, "and"), counted(parts, "part"),
                                rule->steps.empty() ? " neither inspect nor repair." : ""),
                    Style::plain, shown);
    description.add(steps_table(*rule, *part, units, shown));
  }
  if (groups.size() > most)
    description.say(fmt::format("location_rules.csv has these and {}.", counted(groups.size() - most, "other rule")),
                    Style::note, shown);
}

void add_joint_policy(Description& description, const PolicyResult& result, const Study& study) {
  if (!result.follows_fixed_plan) {
    description.say(
        result.limits
            ? "The figures are those of the planner of 'rbmo next', with the price of risk that keeps the limits\n"
              "from the start. 'rbmo next' sets that price again, to keep them given what has been found."
            : "The figures are those of asking 'rbmo next' after every campaign, and doing what it says.");
    if (result.first_campaign) add_limit_left(description, result, result.first_campaign->time);
  }
  description.skip_line();
  std::vector<PlannedVisit> visits;
  if (result.first_campaign) {
    visits.push_back(*result.first_campaign);
    description.say("The first campaign", Style::heading);
  }
  add_work(description, visits, study);
  const std::vector<AlikeRules> groups = group_rules_of_thumb(description, result.locations, study);
  if (groups.empty()) return;
  description.say("Rules of thumb", Style::heading);
  description.say(
      "Each is what a location would do by itself. They have no figures of their own:\nthe policy also heeds what is "
      "found elsewhere.",
      Style::note);
  show_rules_of_thumb(description, groups, thumb_rules_in_text, study.units, Shown::in_text);
  show_rules_of_thumb(description, groups, thumb_rules_on_page, study.units, Shown::on_page);
  description.skip_line();
}

}  // namespace
}  // namespace report

Report describe(const PolicyResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("policy", result, options);
  record_adaptive(description, result);
  record_policy(description, result);

  add_title(description, study);
  add_policy_headline(description, result, study);
  add_comparison(description, result, "policy", result.rule ? &*result.rule : nullptr);
  if (result.rule) add_printed_rule(description, result, *result.rule, study);
  if (study.structure) add_joint_policy(description, result, study);
  Page& page = add_adaptive_origin(description, result, result.policy ? repairs_in_words(*result.policy, study) : "",
                                   "Inspection policy", options);
  if (result.rule) page.instructions = rule_instructions(*result.rule, study);
  if (result.first_campaign) page.instructions = visit_instructions(*result.first_campaign, study);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
