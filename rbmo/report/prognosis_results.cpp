#include "rbmo/report/prognosis_results.hpp"

#include <fmt/format.h>

#include "rbmo/report/format.hpp"

namespace rbmo::report {

using inference::Observation;
using prognosis::Forecast;

void add_forecasts(Outcome& outcome, const std::vector<Forecast>& forecasts, const inference::Evidence& evidence,
                   const study::PrognosisSettings& settings) {
  std::vector<Row> rows = {{"time", "size", "remaining life", fmt::format("{:g}% bounds", 100 * settings.level),
                            settings.true_life ? "true" : ""}};
  std::string& csv = outcome.files["prognosis.csv"] =
      csv_line({"time", "size", "remaining_life", "low", "high", "true_remaining_life"});
  for (const Forecast& forecast : forecasts) {
    double size = NAN;
    for (const Observation& seen : evidence.observations) {
      if (seen.is_timed() && seen.of.at == forecast.time) size = seen.value.value_or(size);
    }
    const double truth = settings.true_life.value_or(NAN) - forecast.time;
    outcome.results["steps"].push_back({{"time", forecast.time},
                                        {"size", size},
                                        {"remaining_life", Estimate{forecast.median, forecast.low, forecast.high}}});
    rows.push_back({fmt::format("{:g}", forecast.time), std::isnan(size) ? "-" : rounded(size),
                    rounded(forecast.median), rounded(forecast.low) + " to " + rounded(forecast.high),
                    settings.true_life ? rounded(truth) : ""});
    Row cells;
    for (const double value : {forecast.time, size, forecast.median, forecast.low, forecast.high, truth})
      cells.push_back(cell(value));
    csv += csv_line(cells);
  }
  outcome.results["remaining_life"] = outcome.results["steps"].back()["remaining_life"];
  outcome.summary += aligned(rows);
}

void add_metrics(Outcome& outcome, const std::vector<Forecast>& forecasts, const study::PrognosisSettings& settings,
                 double robustness, const std::string& varied) {
  const prognosis::PrognosisMetrics m = prognosis::prognosis_metrics(forecasts, *settings.true_life, settings.metrics);
  const auto or_null = [](std::optional<double> value) { return value.value_or(NAN); };
  const auto or_none = [](std::optional<double> value) { return value ? rounded(*value) : "none"; };
  outcome.results["true_life"] = *settings.true_life;
  outcome.results["metrics"] = {{"mape", m.mape},
                                {"bias", m.bias},
                                {"spread", or_null(m.spread)},
                                {"mse", m.mse},
                                {"alpha", settings.metrics.alpha},
                                {"lambda", settings.metrics.lambda},
                                {"prognostic_horizon", or_null(m.horizon)},
                                {"prognostic_horizon_of_bounds", or_null(m.horizon_of_bounds)},
                                {"lambda_time", m.lambda_time},
                                {"alpha_lambda", m.alpha_lambda},
                                {"relative_accuracy", m.relative_accuracy},
                                {"cumulative_relative_accuracy", m.cumulative_relative_accuracy},
                                {"convergence", or_null(m.convergence)},
                                {"robustness", robustness},
                                {"held", m.held}};
  outcome.summary +=
      fmt::format("\nAgainst the true life, {} (alpha {}, lambda {})\n", rounded(*settings.true_life),
                  settings.metrics.alpha, settings.metrics.lambda) +
      aligned({{"bounds that hold it", fmt::format("{} of {}", m.held, forecasts.size())},
               {"MAPE", rounded(m.mape) + "%"},
               {"bias (true less predicted)", rounded(m.bias)},
               {"spread", or_none(m.spread)},
               {"MSE", rounded(m.mse)},
               {"prognostic horizon", or_none(m.horizon)},
               {"the same for both bounds", or_none(m.horizon_of_bounds)},
               {"alpha-lambda", fmt::format("{}, at time {:g}", m.alpha_lambda ? "met" : "missed", m.lambda_time)},
               {"relative accuracy", rounded(m.relative_accuracy)},
               {"cumulative relative accuracy", rounded(m.cumulative_relative_accuracy)},
               {"convergence", or_none(m.convergence)},
               {"robustness", fmt::format("{}, to {} +- {}", rounded(robustness), varied, rounded(settings.eta))}});
}

}  // namespace rbmo::report
