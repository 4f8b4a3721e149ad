#include "rbmo/jobs/calibrate.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/study/read_calibration.hpp"
#include "rbmo/study/write_calibrated.hpp"

namespace rbmo::jobs {
namespace {

using report::rounded;

void add_variables(Outcome& outcome, const updating::Calibration& calibration, const std::vector<std::string>& names) {
  std::vector<report::Row> rows = {{"variable", "distribution", "mean", "sd"}};
  for (const updating::FittedVariable& variable : calibration.variables) {
    const Distribution distribution = variable.distribution();
    const std::string family = variable.logarithmic ? "lognormal" : "normal";
    const double mean = distribution.mean(), sd = distribution.sd();
    outcome.results["variables"][names[variable.input]] = {{"distribution", family}, {"mean", mean}, {"sd", sd}};
    rows.push_back({names[variable.input], family, fmt::format("{:.6g}", mean), rounded(sd)});
  }
  outcome.summary += report::aligned(rows);
  outcome.results["correlations"] = Json::array();
  for (const Correlation& pair : calibration.correlations) {
    outcome.results["correlations"].push_back(
        {{"between", Json::array({names[pair.first], names[pair.second]})}, {"rho", pair.rho}});
    outcome.summary +=
        fmt::format("  correlation of {} and {}: {:.6g}\n", names[pair.first], names[pair.second], pair.rho);
  }
  const updating::GrowthError& error = calibration.error;
  outcome.results["model_error"] = {{"sizes", error.sizes},
                                    {"bias", error.bias},
                                    {"sd", error.sd},
                                    {"correlation", error.correlation},
                                    {"size_scatter", error.size_scatter}};
  outcome.summary += fmt::format(
      "\nThe model's error in the time to cross each of {} bands, from {} to {}\n{}", error.sd.size(),
      rounded(calibration.least_size), rounded(calibration.most_size),
      report::aligned({{"bias", fmt::format("{:+.1f}% to {:+.1f}%", 100 * std::ranges::min(error.bias),
                                            100 * std::ranges::max(error.bias))},
                       {"sd", fmt::format("{:.1f}% to {:.1f}%", 100 * error.sd.front(), 100 * error.sd.back())},
                       {"correlation of neighbours", fmt::format("{:.2f}", error.correlation)},
                       {"scatter of sizes within a band", fmt::format("{:.2f}%", 100 * error.size_scatter)}}));
}

void add_specimens(Outcome& outcome, const updating::Calibration& calibration,
                   const std::vector<updating::TestCurve>& curves, const std::vector<std::string>& names) {
  report::Row header = {"specimen"};
  for (const updating::FittedVariable& variable : calibration.variables) header.push_back(names[variable.input]);
  std::string& csv = outcome.files["specimens.csv"] = report::csv_line(header);
  for (std::size_t c = 0; c < curves.size(); ++c) {
    Json entry = {
        {"name", curves[c].name}, {"variables", Json::object()}, {"time", curves[c].times}, {"size", curves[c].sizes}};
    report::Row cells = {curves[c].name};
    for (std::size_t k = 0; k < calibration.specimens[c].size(); ++k) {
      entry["variables"][header[k + 1]] = calibration.specimens[c][k];
      cells.push_back(report::cell(calibration.specimens[c][k]));
    }
    cells.resize(header.size());
    csv += report::csv_line(cells);
    outcome.results["specimens"].push_back(entry);
  }
}

void add_validation(Outcome& outcome, const updating::CrossValidation& result,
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
      report::csv_line({"specimen", "seen_until", "median", "low", "high", "true_life"});
  for (const updating::HeldOut& one : result.curves) {
    const std::string& name = settings.curves[one.curve].name;
    const double truth = one.true_life.value_or(NAN);
    json["specimens"].push_back({{"name", name},
                                 {"seen_until", one.seen_until},
                                 {"median", one.life.median},
                                 {"low", one.life.low},
                                 {"high", one.life.high},
                                 {"true_life", truth}});
    report::Row cells = {name};
    for (const double value : {one.seen_until, one.life.median, one.life.low, one.life.high, truth})
      cells.push_back(report::cell(value));
    csv += report::csv_line(cells);
  }
  std::vector<std::string> sizes;
  for (const double size : result.observe) sizes.push_back(rounded(size));
  std::vector<report::Row> rows = {
      {fmt::format("{:g}% intervals that hold it", 100 * settings.validation.level),
       fmt::format("{} of {}", result.held, result.scored)},
      {"mean half width", fmt::format("{:.1f}% of the remaining life", 100 * result.half_width)},
      {"mean error", fmt::format("{:.1f}% of the remaining life", 100 * result.error)}};
  if (result.run_outs > 0) {
    rows.push_back({"run-outs, not scored", fmt::format("{}, of which {} outlasted the upper bound", result.run_outs,
                                                        result.run_outs_too_long)});
  }
  outcome.summary += fmt::format("\nThe time to {}, with each curve left out and seen at {}\n{}", rounded(result.to),
                                 list_words(sizes, "and"), report::aligned(rows));
}

}  // namespace

Outcome calibrate(const study::Study& study, Monitor& monitor) {
  const study::CalibrationSettings settings = study::read_calibration(study);
  const updating::Problem problem{.inputs = study.inputs, .model = study.model, .accuracy = study.accuracy};
  const updating::Calibration calibration = updating::calibrate(problem, settings.curves, settings.fit, monitor);
  std::vector<std::string> held;
  for (const std::size_t input : study.inputs.random_inputs()) {
    if (std::ranges::count(settings.fit.fit, input) == 0) held.push_back(study.inputs.names()[input]);
  }
  if (!held.empty()) {
    monitor.warn(
        fmt::format("the fit holds {} at the median. Any scatter that this caused in the tests is now in the "
                    "fitted variables too.",
                    list_words(held, "and")));
  }

  const auto stopped = [&](const updating::TestCurve& curve) {
    return std::ranges::max(curve.sizes) < calibration.most_size * (1 - 1e-6);
  };
  const auto run_outs = std::ranges::count_if(settings.curves, stopped);
  Outcome outcome{
      .results = {{"curves", settings.curves.size()}, {"run_outs", run_outs}},
      .summary = fmt::format("Fitted to {} curves, of which {} stop short\n\n", settings.curves.size(), run_outs)};
  if (!calibration.converged) outcome.shortfall = "the fit did not settle; list fewer variables in calibration.fit";
  add_variables(outcome, calibration, study.inputs.names());
  if (settings.cross_validate) {
    const updating::CrossValidation result =
        updating::cross_validate(problem, settings.curves, settings.fit, calibration, settings.validation,
                                 RandomStream(study.seed).child("calibrate"), monitor);
    add_validation(outcome, result, settings);
    if (result.unsettled > 0)
      monitor.warn(fmt::format("fits or posteriors of the cross-validation that did not settle: {}", result.unsettled));
    if (result.curves.size() < settings.curves.size()) {
      monitor.warn(fmt::format("curves that do not pass all the observed sizes are not validated: {}",
                               settings.curves.size() - result.curves.size()));
    }
  }
  add_specimens(outcome, calibration, settings.curves, study.inputs.names());
  outcome.results["model_runs"] = problem.model_runs();
  outcome.files["calibrated.toml"] = study::write_calibrated(study, calibration);
  outcome.summary += fmt::format("\nThe calibrated study: {}\n", (study.out / "calibrated.toml").string());
  return outcome;
}

}  // namespace rbmo::jobs
