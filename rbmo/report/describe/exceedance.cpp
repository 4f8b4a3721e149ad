#include "rbmo/analysis/exceedance.hpp"

#include <fmt/format.h>

#include "rbmo/report/describe/plan_risk.hpp"

namespace rbmo {
namespace report {
namespace {

Figures exceedance_figures(const ExceedanceResult& result, const Study& study) {
  std::vector<Figure> figures = {
      {"pof", "averaged over the parameters", result.pof, "", study.plan.max_pof,
       "Probability of failure, averaged over the parameters"},
      {"nominal", "at their medians (nominal)", result.nominal, "", {}, "At the parameters' medians (nominal)"}};
  for (const auto& [percent, pof] : result.quantiles) {
    const std::string belief = fmt::format("exceeded with {}% belief", percent);
    figures.push_back({fmt::format("quantiles.{}", percent), "not " + belief, pof, "", {}, "Not " + belief});
  }
  figures.push_back({.cell = result.pof_without_inspection, .page_label = "Without inspection, averaged"});
  for (Figure& figure : figures) figure = as_pof(figure);
  return {.figures = std::move(figures)};
}

Table exceedance_curve(const ExceedanceResult& result) {
  Table table{.columns = {{"exceedance", "", {"exceedance"}}, {"pof", "", with_bounds("pof")}},
              .file = "exceedance.csv"};
  for (const std::string& name : result.parameter_names) table.columns.push_back({.csv = {name}});
  for (const ExceedanceResult::Point& point : result.curve) {
    table.rows.push_back({point.exceedance, point.pof});
    for (const double value : point.parameters) table.rows.back().emplace_back(value);
  }
  return table;
}

std::string exceedance_lead(const ExceedanceResult& result, const Study& study) {
  const double confidence = study.accuracy.confidence;
  const std::string text = fmt::format("With {}, the probability of failure is {} on average over the parameters",
                                       plan_phrase(result.plan, study.units), risk_phrase(result.pof, confidence));
  if (result.quantiles.empty()) return text + ".";
  const ExceedanceResult::Quantile& highest = result.quantiles.back();
  return fmt::format("{}, and with {}% belief it is below {}.", text, highest.percent,
                     risk_phrase(highest.pof, confidence));
}

}  // namespace
}  // namespace report

Report describe(const ExceedanceResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("exceedance", result, options);
  description.page = plan_page("Spread of a plan's risk", "exceedance", study);
  description.fields.update(plan_risk_fields(result));

  description.say(exceedance_lead(result, study), Style::lead, Shown::on_page);
  description.say(fmt::format("Probability of failure with {}; repair: {}\n\n", plan_in_words(result.plan, study.units),
                              result.plan.repair),
                  Style::plain, Shown::in_text);
  description.add(exceedance_figures(result, study));
  Table inspections = inspections_table(result, {}, study.units);
  inspections.shown = Shown::on_page;
  description.add(std::move(inspections));
  description.skip_line();
  description.say(
      fmt::format("From {} draws of the parameters; more would narrow the points' intervals.", result.curve.size()),
      Style::note);

  Table curve = exceedance_curve(result);
  record_rows(description, "curve", curve);
  description.add(std::move(curve));
  description.fields["model_runs"] = result.model_runs;
  add_surrogate(description, result.surrogate);
  add_assumptions(description, result.assumptions, repairs_in_words(result.plan, study), study);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
