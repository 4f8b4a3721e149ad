#include "rbmo/report/describe/structure_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo::report {
namespace {

/// What the plan breaks, in words; "met" if nothing.
std::string rules_verdict(const PlanRisk& risk, const Study& study) {
  const Structure& structure = study.structure.value();
  const auto passes = [](const std::optional<double>& limit, const std::optional<Estimate>& figure) {
    return limit && figure && !(figure->high <= *limit);
  };
  const auto is_too_full = [&](const Campaign& campaign) {
    return campaign.inspections > structure.campaign_capacity.value_or(campaign.inspections);
  };
  std::vector<std::string> broken;
  if (passes(study.plan.max_pof, risk.pof) || passes(study.plan.max_annual_pof, risk.max_annual_pof) ||
      passes(study.plan.max_sfpof, risk.max_sfpof))
    broken.emplace_back("risk");
  if (passes(structure.budget, risk.work_cost)) broken.emplace_back("budget");
  if (std::ranges::any_of(risk.campaigns, is_too_full)) broken.emplace_back("capacity");
  if (!broken.empty()) return "NOT MET: " + list_words(broken, "and");
  return study.plan.has_limit() || structure.budget || structure.campaign_capacity ? "met" : "";
}

void add_comparisons(Description& description, const PlanResult& result, const Study& study) {
  if (!result.even_plan && !result.separate_plans) return;
  Table table{{{"", "compared", {"plan"}, "Plan"},
               {"", "campaigns", {"campaigns"}, "Campaigns"},
               {"", "inspections", {"inspections"}, "Inspections"},
               {"", "probability of failure", with_bounds("pof"), "Probability of failure"},
               {"", "worst year", with_bounds("max_annual_pof"), "Worst year"},
               {"", "worst flight", with_bounds("max_sfpof"), "Worst flight"},
               {"", "cost", with_bounds("cost"), labelled("Cost", study.units.cost)},
               {"", "limits", {}, "Limits"}},
              {},
              "compared.csv"};
  const auto add = [&](const char* name, const PlanRisk& risk) {
    std::size_t inspections = 0;
    for (const Campaign& campaign : risk.campaigns) inspections += campaign.inspections;
    table.rows.push_back({name, risk.campaigns.size(), inspections, probability(risk.pof),
                          probability(risk.max_annual_pof), probability(risk.max_sfpof), risk.cost,
                          rules_verdict(risk, study)});
  };
  add("this plan", result);
  if (result.even_plan) add("everything at even intervals", *result.even_plan);
  if (result.separate_plans) {
    add("each location planned alone", *result.separate_plans);
    description.fields["separate_plans"] = plan_risk_fields(*result.separate_plans);
  }
  description.say("Against simpler plans", Style::heading, Shown::on_page);
  description.add(std::move(table));
  description.skip_line();
}

void add_parameters(Description& description, const PlanResult& result) {
  if (result.parameters.empty()) return;
  Table table{{{"", "parameter now", {}, "Parameter"},
               {"mean", "mean", {}, "Mean"},
               {"sd", "sd", {}, "Standard deviation"},
               {"median"},
               {"low"},
               {"high"},
               {"", percent_text(description.confidence) + " bounds"}}};
  for (const auto& [name, one] : result.parameters)
    table.rows.push_back({worded(name, study_of(result).label_of(name)), one.mean, one.sd, one.median, one.low,
                          one.high, range_text(one.low, one.high)});
  description.fields["parameters"] = by_name(table);
  description.say("The parameters, given what is known of the structure", Style::heading, Shown::on_page);
  description.add(std::move(table));
  description.skip_line();
}

}  // namespace

void add_structure_plan(Description& description, const PlanResult& result) {
  const Study& study = study_of(result);
  add_comparisons(description, result, study);
  add_ranking(description, result.locations, study.units);
  description.skip_line();
  description.add(plan_table(result.locations));
  add_parameters(description, result);

  description.say("How the figures were found", Style::heading, Shown::on_page);
  const auto say = [&](const std::string& text) { description.say(text, Style::plain, Shown::in_text); };
  say(fmt::format("The structure is {}.", structure_in_words(study.structure.value())));
  if (result.assumptions.now > 0) say(fmt::format("It {}.", survival_in_words(result.assumptions, study.units)));
  if (result.assumptions.uses_evidence) say("The figures are averaged over the posterior of the study's evidence.");
  if (const auto& search = result.search;
      search && search->least_cost && *search->least_cost > 0 && !search->proven_best) {
    description.say(fmt::format("On the search's samples the plan costs {}, which is {:.1f}% above a lower bound for "
                                "all plans on the grid, {}.",
                                cell_text(search->cost), 100 * (search->cost.value() / *search->least_cost - 1),
                                cell_text(search->least_cost)),
                    Style::note);
  }
  add_assumptions(description, result.assumptions, "", study);
}

}  // namespace rbmo::report
