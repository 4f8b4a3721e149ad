#include "rbmo/jobs/calibrate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/report/calibration_results.hpp"
#include "rbmo/study/read_calibration.hpp"
#include "rbmo/study/write_calibrated.hpp"

namespace rbmo::jobs {

Outcome calibrate(const study::Study& study, Context& context) {
  const study::CalibrationSettings settings = study::read_calibration(study);
  const inference::UpdatingProblem problem{.inputs = study.inputs, .model = study.model, .accuracy = study.accuracy};
  const calibration::Calibration calibration = calibration::calibrate(problem, settings.curves, settings.fit, context);
  std::vector<std::string> held;
  for (const std::size_t input : study.inputs.random_inputs()) {
    if (std::ranges::count(settings.fit.fit, input) == 0) held.push_back(study.inputs.names()[input]);
  }
  if (!held.empty()) {
    context.warn(
        fmt::format("the fit holds {} at the median. Any scatter that this caused in the tests is now in the "
                    "fitted variables too.",
                    list_words(held, "and")));
  }

  const auto stopped = [&](const calibration::TestCurve& curve) {
    return std::ranges::max(curve.sizes) < calibration.most_size * (1 - 1e-6);
  };
  const auto run_outs = std::ranges::count_if(settings.curves, stopped);
  Outcome outcome{
      .results = {{"curves", settings.curves.size()}, {"run_outs", run_outs}},
      .summary = fmt::format("Fitted to {} curves, of which {} stop short\n\n", settings.curves.size(), run_outs)};
  if (!calibration.converged) outcome.shortfall = "the fit did not settle; list fewer variables in calibration.fit";
  report::add_variables(outcome, calibration, study.inputs.names());
  if (settings.cross_validate) {
    const calibration::CrossValidation result =
        calibration::cross_validate(problem, settings.curves, settings.fit, calibration, settings.validation,
                                    RandomStream(study.seed).child("calibrate"), context);
    report::add_validation(outcome, result, settings);
    if (result.unconverged > 0)
      context.warn(
          fmt::format("fits or posteriors of the cross-validation that did not settle: {}", result.unconverged));
    if (result.curves.size() < settings.curves.size()) {
      context.warn(fmt::format("curves that do not pass all the observed sizes are not validated: {}",
                               settings.curves.size() - result.curves.size()));
    }
  }
  report::add_specimens(outcome, calibration, settings.curves, study.inputs.names());
  outcome.results["model_runs"] = problem.model_runs();
  outcome.files["calibrated.toml"] = study::write_calibrated(study, calibration);
  outcome.summary += fmt::format("\nThe calibrated study: {}\n", (study.out / "calibrated.toml").string());
  return outcome;
}

}  // namespace rbmo::jobs
