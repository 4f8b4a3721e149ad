#include "rbmo/analysis/prognose.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "rbmo/report/describe/common.hpp"

namespace rbmo {
namespace report {
namespace {

// The page's charts show every step, so its table can stay short.
constexpr std::size_t most_steps_on_page = 16;

std::string measured_dimension(const inference::Evidence& evidence) {
  std::set<std::string> names;
  for (const inference::Observation& seen : evidence.observations) {
    if (seen.is_timed() && seen.value) names.insert(name_of(seen.dimension()));
  }
  return names.empty() ? "size" : joined({names.begin(), names.end()}, " or ");
}

void add_steps(Description& description, const PrognoseResult& result, const Units& units) {
  const std::string dimension = measured_dimension(study_of(result).evidence.value);
  description.page.value().chart_data["measured_dimension"] = dimension;
  Table table{
      {{"time", "time", {"time"}, labelled("Time", units.time)},
       {"size", dimension, {"size"}, labelled("Measured " + dimension, units.size)},
       {"remaining_life", "remaining life", {"remaining_life", "low", "high"}, labelled("Remaining life", units.time)},
       {"", percent_text(result.level) + " bounds"},
       {"", "true", {"true_remaining_life"}, "True"}}};
  Table listed = table;
  const std::size_t stride = result.steps.size() / most_steps_on_page + 1;
  for (const auto& [time, size, life] : result.steps) {
    table.rows.push_back({worded(time, in_full(time)), size, worded(life, cell_text(life.value)),
                          range_text(life.low, life.high), result.true_life ? *result.true_life - time : Cell()});
    if ((result.steps.size() - table.rows.size()) % stride == 0) listed.rows.push_back(table.rows.back());
  }
  description.fields["steps"] = as_list(table);
  table.file = "prognosis.csv";
  table.shown = Shown::in_text;
  listed.shown = Shown::on_page;
  description.add(std::move(table));
  description.add(std::move(listed));
  if (stride > 1) {
    description.say(fmt::format("One measurement in {} is listed; prognosis.csv has all.", stride), Style::note,
                    Shown::on_page);
  }
}

void add_metrics(Description& description, const PrognoseResult& result, const Units& units) {
  const PrognoseResult::Metrics& metrics = result.metrics.value();
  const auto or_none = [](std::optional<double> value) { return value ? Cell(*value) : worded(std::nan(""), "none"); };
  const Figure held{"held", "bounds that hold it",
                    worded(metrics.held, fmt::format("{} of {}", metrics.held, result.steps.size()))};
  std::vector<Figure> figures = {
      {.key = "mape",
       .label = "MAPE",
       .cell = worded(metrics.mape, cell_text(metrics.mape) + "%"),
       .page_label = "mean absolute error of the remaining life"},
      {"bias", "bias (true less predicted)", metrics.bias},
      {"spread", "spread", or_none(metrics.spread)},
      {.key = "mse", .label = "MSE", .cell = metrics.mse, .page_label = "mean squared error"},
      {"alpha", "", metrics.alpha},
      {"lambda", "", metrics.lambda},
      {"prognostic_horizon", "prognostic horizon", or_none(metrics.horizon)},
      {"prognostic_horizon_of_bounds", "the same for both bounds", or_none(metrics.horizon_of_bounds)},
      {"lambda_time", "", metrics.lambda_time},
      {.key = "alpha_lambda",
       .label = "alpha-lambda",
       .cell = worded(metrics.alpha_lambda, metrics.alpha_lambda ? "met" : "missed"),
       .remark = fmt::format("at time {:g}", metrics.lambda_time)},
      {"relative_accuracy", "relative accuracy", metrics.relative_accuracy},
      {"cumulative_relative_accuracy", "cumulative relative accuracy", metrics.cumulative_relative_accuracy},
      {"convergence", "convergence", or_none(metrics.convergence)},
      {.key = "robustness",
       .label = "robustness",
       .cell = metrics.robustness,
       .remark = fmt::format("to {} +- {}", metrics.varied, rounded(metrics.eta))}};
  description.fields["metrics"] = as_object(figures);
  description.fields["metrics"].update(as_object({held}));
  figures.insert(figures.begin(), held);
  description.skip_line();
  description.show({fmt::format("Against the true life, {} (alpha {}, lambda {})",
                                with_unit(cell_text(result.true_life), units.time), metrics.alpha, metrics.lambda),
                    std::move(figures)});
}

}  // namespace
}  // namespace report

Report describe(const PrognoseResult& result, const ReportOptions& options) {
  using namespace report;
  const Units& units = study_of(result).units;
  const Estimate& life = result.remaining_life;
  Description description = start("prognose", result, options);
  description.page = Page{.kind = "Prognosis", .charts = "prognosis"};
  description.record({{"method", "", result.method}, {"level", "", result.level}});
  description.say(fmt::format("The remaining life after each measurement, by the method '{}'", result.method),
                  Style::plain, Shown::in_text);
  if (!result.steps.empty()) {
    description.say(fmt::format("After the measurement at {}, the remaining life is {}, with {} bounds of {}.",
                                with_unit(in_full(result.steps.back().time), units.time),
                                with_unit(cell_text(life.value), units.time), percent_text(result.level),
                                range_text(life.low, life.high)),
                    Style::lead, Shown::on_page);
  }
  add_posterior_assumptions(description, result.method);
  add_steps(description, result, units);
  description.record({{"remaining_life", "", life}, {"true_life", "", result.true_life}});
  if (result.metrics) add_metrics(description, result, units);
  description.fields["model_runs"] = result.model_runs;
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
