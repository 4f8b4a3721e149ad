#include "rbmo/report/calibration_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/report/format.hpp"

namespace rbmo::report {

void add_variables(Outcome& outcome, const calibration::Calibration& calibration,
                   const std::vector<std::string>& names) {
  std::vector<Row> rows = {{"variable", "distribution", "mean", "sd"}};
  for (const calibration::FittedVariable& variable : calibration.variables) {
    const Distribution distribution = variable.distribution();
    const std::string family = variable.logarithmic ? "lognormal" : "normal";
    const double mean = distribution.mean(), sd = distribution.sd();
    outcome.results["variables"][names[variable.input]] = {{"distribution", family}, {"mean", mean}, {"sd", sd}};
    rows.push_back({names[variable.input], family, fmt::format("{:.6g}", mean), rounded(sd)});
  }
  outcome.summary += aligned(rows);
  outcome.results["correlations"] = Json::array();
  for (const Correlation& pair : calibration.correlations) {
    outcome.results["correlations"].push_back(
        {{"between", Json::array({names[pair.first], names[pair.second]})}, {"rho", pair.rho}});
    outcome.summary +=
        fmt::format("  correlation of {} and {}: {:.6g}\n", names[pair.first], names[pair.second], pair.rho);
  }
  const damage::GrowthError& error = calibration.error;
  outcome.results["model_error"] = {{"sizes", error.sizes},
                                    {"bias", error.bias},
                                    {"sd", error.sd},
                                    {"correlation", error.correlation},
                                    {"size_scatter", error.size_scatter}};
  outcome.summary +=
      fmt::format("\nThe model's error in the time to cross each of {} bands, from {} to {}\n{}", error.sd.size(),
                  rounded(calibration.least_size), rounded(calibration.most_size),
                  aligned({{"bias", fmt::format("{:+.1f}% to {:+.1f}%", 100 * std::ranges::min(error.bias),
                                                100 * std::ranges::max(error.bias))},
                           {"sd", fmt::format("{:.1f}% to {:.1f}%", 100 * error.sd.front(), 100 * error.sd.back())},
                           {"correlation of neighbours", fmt::format("{:.2f}", error.correlation)},
                           {"scatter of sizes within a band", fmt::format("{:.2f}%", 100 * error.size_scatter)}}));
}

void add_specimens(Outcome& outcome, const calibration::Calibration& calibration,
                   const std::vector<calibration::TestCurve>& curves, const std::vector<std::string>& names) {
  Row header = {"specimen"};
  for (const calibration::FittedVariable& variable : calibration.variables) header.push_back(names[variable.input]);
  std::string& csv = outcome.files["specimens.csv"] = csv_line(header);
  for (std::size_t c = 0; c < curves.size(); ++c) {
    Json entry = {
        {"name", curves[c].name}, {"variables", Json::object()}, {"time", curves[c].times}, {"size", curves[c].sizes}};
    Row cells = {curves[c].name};
    for (std::size_t k = 0; k < calibration.specimens[c].size(); ++k) {
      entry["variables"][header[k + 1]] = calibration.specimens[c][k];
      cells.push_back(cell(calibration.specimens[c][k]));
    }
    cells.resize(header.size());
    csv += csv_line(cells);
    outcome.results["specimens"].push_back(entry);
  }
}

void add_validation(Outcome& outcome, const calibration::CrossValidation& result,
                    const study::CalibrationSettings& settings) {
  Json& json = outcome.results["cross_validation"] = {{"observe", result.observe},
                                                      {"to", result.to},
                                                      {"level", settings.validation.level},
                                                      {"scored", result.scored},
                                                      {"held", result.held},
                                                      {"mean_half_width", result.half_width},
                                                      {"mean_error", result.error},
                                                      {"run_outs", result.run_outs},
                                                      {"run_outs_too_long", result.run_outs_too_long}};
  std::string& csv = outcome.files["cross_validation.csv"] =
      csv_line({"specimen", "seen_until", "median", "low", "high", "true_life"});
  for (const calibration::HeldOut& one : result.curves) {
    const std::string& name = settings.curves[one.curve].name;
    const double truth = one.true_life.value_or(NAN);
    json["specimens"].push_back({{"name", name},
                                 {"seen_until", one.seen_until},
                                 {"median", one.life.median},
                                 {"low", one.life.low},
                                 {"high", one.life.high},
                                 {"true_life", truth}});
    Row cells = {name};
    for (const double value : {one.seen_until, one.life.median, one.life.low, one.life.high, truth})
      cells.push_back(cell(value));
    csv += csv_line(cells);
  }
  std::vector<std::string> sizes;
  for (const double size : result.observe) sizes.push_back(rounded(size));
  std::vector<Row> rows = {{fmt::format("{:g}% intervals that hold it", 100 * settings.validation.level),
                            fmt::format("{} of {}", result.held, result.scored)},
                           {"mean half width", fmt::format("{:.1f}% of the remaining life", 100 * result.half_width)},
                           {"mean error", fmt::format("{:.1f}% of the remaining life", 100 * result.error)}};
  if (result.run_outs > 0) {
    rows.push_back({"run-outs, not scored", fmt::format("{}, of which {} outlasted the upper bound", result.run_outs,
                                                        result.run_outs_too_long)});
  }
  outcome.summary += fmt::format("\nThe time to {}, with each curve left out and seen at {}\n{}", rounded(result.to),
                                 list_words(sizes, "and"), aligned(rows));
}

}  // namespace rbmo::report
