#include "rbmo/analysis/update.hpp"

#include <fmt/format.h>

#include <cmath>

#include "rbmo/report/describe/common.hpp"
#include "rbmo/report/describe/fleet_counts.hpp"
#include "rbmo/report/describe/structure.hpp"

namespace rbmo {
namespace report {
namespace {

Table statistics_table(const std::string& label, const std::string& page_label, double level) {
  return {{{"", label, {"name"}, page_label},
           {"mean", "mean", {"mean"}, "Mean"},
           {"sd", "sd", {"sd"}, "Standard deviation"},
           {"", "", {"mode"}},
           {"median", "median", {"median"}, "Median"},
           {"low", "", {"low"}},
           {"high", "", {"high"}},
           {"", percent_text(level) + " bounds"}}};
}

/// `if_infinite` is what people read for an infinite quantile.
std::vector<Cell> statistics_row(const Cell& name, const Statistics& statistics, const Cell& mode = {},
                                 const char* if_infinite = "infinite") {
  const auto quantile = [&](double value) { return std::isinf(value) ? worded(value, if_infinite) : Cell(value); };
  return {name,
          statistics.mean,
          statistics.sd,
          mode,
          quantile(statistics.median),
          statistics.low,
          statistics.high,
          range_text(quantile(statistics.low), quantile(statistics.high))};
}

/// The text leaves out the inputs on which the evidence has no bearing.
void add_posterior(Description& description, const UpdateResult& result) {
  Table all = statistics_table("posterior", "Posterior", result.level), learnt = all;
  for (const auto& [name, marginal] : result.posterior) {
    all.rows.push_back(statistics_row(worded(name, study_of(result).label_of(name)), marginal, marginal.mode));
    if (marginal.learnt) learnt.rows.push_back(all.rows.back());
  }
  if (!all.rows.empty()) description.fields["posterior"] = by_name(all);
  for (const auto& [name, marginal] : result.posterior) {
    Json& fields = description.fields["posterior"][name];
    const UpdateResult::Marginal::Curve& curve = marginal.curve;
    fields["mode"] = marginal.mode;
    fields["learnt"] = marginal.learnt;
    fields["curve"] = {{"value", curve.value}, {"density", curve.density}, {"prior_density", curve.prior_density}};
  }
  all.file = "posterior.csv";
  all.shown = Shown::on_page;
  learnt.shown = Shown::in_text;
  description.add(std::move(all));
  description.add(std::move(learnt));
  description.skip_line();
}

/// People see the size at each time that the study asks for, or else at the last time alone.
void add_predictions(Description& description, const UpdateResult& result, bool has_given_times) {
  Table table = statistics_table("prediction", "Prediction", result.level);
  for (const auto& [name, statistics] : result.predictions) table.rows.push_back(statistics_row(name, statistics));
  if (!table.rows.empty()) description.fields["predictions"] = by_name(table);
  for (const auto& [name, predicted] : {std::pair{"size", &result.sizes}, {"depth", &result.depths}}) {
    Table sizes{{{"time"}, {"median"}, {"low"}, {"high"}}};
    for (const UpdateResult::SizePrediction& size : *predicted) {
      sizes.rows.push_back({size.time, size.median, size.low, size.high});
      if (has_given_times || &size == &predicted->back()) {
        table.rows.push_back(statistics_row(fmt::format("{} at {:g}", name, size.time), size, {}, "failed"));
      }
    }
    record_rows(description, fmt::format("{}s", name), sizes);
  }
  if (table.rows.empty()) return;
  description.add(std::move(table));
  description.skip_line();
}

void add_knockdown(Description& description, const UpdateResult& result) {
  if (result.knockdown.empty()) return;
  Table table{.columns = {{"", "Knockdown"},
                          {"tests", "Worst of so many tests"},
                          {"cov"},
                          {"factor", "Factor"},
                          {"conservative", "Conservative value"}},
              .shown = Shown::on_page};
  for (const auto& [name, knockdown] : result.knockdown) {
    table.rows.push_back({name, knockdown.tests, knockdown.cov, knockdown.factor, knockdown.conservative});
    description.say(fmt::format("Knockdown of {} for the worst of {} tests: {:.4f}, which gives {}", name,
                                knockdown.tests, knockdown.factor, cell_text(knockdown.conservative)),
                    Style::plain, Shown::in_text);
  }
  description.fields["knockdown"] = by_name(table);
  description.add(std::move(table));
}

void add_updated_risks(Description& description, const UpdateResult& result) {
  if (!result.pof) return;
  description.add(
      Figures{"Probability of failure, with no further inspection",
              {as_pof({"prior_pof", "before the evidence", result.prior_pof}), check_figure(result.checks, "prior_pof"),
               as_pof({"pof", "after it", result.pof}), check_figure(result.checks, "pof")}});
  record_checks(description, result.checks);
  if (!result.locations.empty()) {
    description.say(fmt::format("The risk before the evidence is over the structure's whole service. The risk after it "
                                "is from time {:g} on, "
                                "given that the structure stands then.",
                                result.now),
                    Style::assumption);
    description.skip_line();
    PlanRisk uninspected;
    uninspected.locations = result.locations;
    description.fields["locations"] = structure_fields(uninspected)["locations"];
    description.fields["now"] = result.now;
    return add_ranking(description, result.locations, study_of(result).units);
  }
  description.say(result.repaired_at
                      ? "The risk before the evidence is that of a new part over the whole service life. The risk "
                        "after it is that of the repaired part, from its repair to the end of service."
                      : "Both risks are over the whole service life, and neither is conditioned on survival.",
                  Style::assumption, Shown::on_page);
}

void add_records(Description& description, const UpdateResult& result) {
  if (result.findings) add_fleet_counts(description, *result.findings);
  if (result.repaired_at) {
    description.fields["repaired_at"] = *result.repaired_at;
    description.say(fmt::format(
        "The part was last repaired at time {:g}. Times and lives stay on the location's clock.", *result.repaired_at));
  }
  if (result.findings || result.repaired_at) description.skip_line();
}

void add_diagnostics(Description& description, const UpdateResult& result) {
  Json& fields = description.fields;
  if (const auto& mcmc = result.mcmc) {
    fields["mcmc"] = {{"chains", mcmc->chains},
                      {"steps", mcmc->steps},
                      {"r_hat", mcmc->r_hat},
                      {"effective_sample_size", mcmc->effective_sample_size},
                      {"acceptance", mcmc->acceptance}};
    description.say(fmt::format("{} chains of {} steps: R-hat {:.3f}, effective sample size {:.0f}", mcmc->chains,
                                mcmc->steps, mcmc->r_hat, mcmc->effective_sample_size),
                    Style::note);
  }
  if (const auto& grid = result.grid) fields["grid"] = {{"nodes", grid->nodes}, {"error", grid->error}};
  if (const auto& fleet = result.fleet) {
    fields["fleet"] = {{"lines", fleet->lines},
                       {"nodes", fleet->nodes},
                       {"line_error", fleet->line_error},
                       {"surface_error", fleet->surface_error}};
  }
  Table constraints{{{"of"}, {"mean"}, {"multiplier"}}};
  for (const auto& [of, mean, multiplier] : result.constraints) constraints.rows.push_back({of, mean, multiplier});
  record_rows(description, "constraints", constraints);
  fields["model_runs"] = result.model_runs;
  description.say(fmt::format("Model runs: {}", result.model_runs), Style::note, Shown::in_text);
}

/// Of each parameter, at the medians of those before it.
Json prior_bounds(const Joint& inputs, double level) {
  const std::vector<double> medians = inputs.medians();
  const double tail = coverage_factor(level);
  Json priors = Json::object();
  for (const Input& input : inputs.inputs()) {
    const auto at = [&](double u) { return input.distribution.from_normal(u, medians); };
    if (input.is_parameter) priors[input.name] = {{"median", at(0)}, {"low", at(-tail)}, {"high", at(tail)}};
  }
  return priors;
}

std::string update_lead(const UpdateResult& result, double confidence) {
  if (result.pof && result.prior_pof) {
    return fmt::format("The evidence moves the probability of failure, with no further inspection, from {} to {}.",
                       risk_phrase(*result.prior_pof, confidence), risk_phrase(*result.pof, confidence));
  }
  const auto about = [&](const std::string& name, const Statistics& statistics) {
    return fmt::format("After the evidence, {} has a median of {}, with {} bounds of {}.",
                       study_of(result).label_of(name), cell_text(statistics.median), percent_text(result.level),
                       range_text(statistics.low, statistics.high));
  };
  if (!result.predictions.empty()) return about(result.predictions[0].name, result.predictions[0].value);
  if (!result.posterior.empty()) return about(result.posterior[0].name, result.posterior[0].value);
  return "The evidence gives this posterior.";
}

}  // namespace
}  // namespace report

Report describe(const UpdateResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  Description description = start("update", result, options);
  description.page = Page{.kind = "Update from evidence", .charts = study.structure ? "structure_update" : "update"};
  if (study.structure) description.page->chart_data["priors"] = prior_bounds(study.inputs, result.level);
  description.record({{"method", "", result.method}, {"level", "", result.level}});
  description.say(fmt::format("Updated by the method '{}'\n\n", result.method), Style::plain, Shown::in_text);
  description.say(update_lead(result, description.confidence), Style::lead, Shown::on_page);
  add_posterior_assumptions(description, result.method);
  add_records(description, result);
  add_posterior(description, result);
  add_predictions(description, result, !study.update.value.times.empty());
  add_knockdown(description, result);
  for (const auto& [key, rows] :
       {std::pair{"measured", &result.measured}, {"measured_depths", &result.measured_depths}}) {
    Table measured{{{"time"}, {"size"}, {"sd"}}};
    for (const auto& [time, size, sd] : *rows) measured.rows.push_back({time, size, sd});
    record_rows(description, key, measured);
  }
  add_updated_risks(description, result);
  add_diagnostics(description, result);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
