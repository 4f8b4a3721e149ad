#include "rbmo/jobs/prognose.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "rbmo/inference/moments.hpp"
#include "rbmo/inference/prediction.hpp"
#include "rbmo/report/prognosis_results.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/study/read_prognosis.hpp"

namespace rbmo::jobs {
namespace {

using inference::Observation;
using inference::UpdatingProblem;
using prognosis::Forecast;

constexpr std::size_t most_sampled_times = 20, most_times = 2000;

class Forecaster {
 public:
  Forecaster(const inference::PosteriorOptions& options, double level, RandomStream random)
      : options_(options), level_(level), random_(random) {}

  /// From what was known at that time.
  Forecast at(double time, UpdatingProblem problem, Context& context) {
    std::erase_if(problem.evidence.observations,
                  [&](const Observation& seen) { return seen.is_timed() && seen.of.at > time; });
    const bool is_shifted = !problem.prior_shift.empty();
    const inference::Posterior posterior = inference::compute_posterior(std::move(problem), options_, random_, context,
                                                                        is_shifted ? std::nullopt : fleet_);
    if (!is_shifted) fleet_ = posterior.fleet;
    method = posterior.method;
    if (shortfall.empty() && !posterior.shortfall.empty())
      shortfall = fmt::format("at time {}, {}", time, posterior.shortfall);
    const inference::SampleSummary life = inference::predict(posterior, {{}}, level_, random_.child("life"))[0];
    const auto remaining = [&](double age) { return std::max(age - time, 0.0); };
    return {time, remaining(life.median), remaining(life.low), remaining(life.high)};
  }

  inference::Method method = inference::Method::automatic;
  std::string shortfall;

 private:
  inference::PosteriorOptions options_;
  double level_;
  RandomStream random_;
  std::optional<inference::FleetSurface> fleet_;
};

/// The shift of u that moves one input's median by `change`, and the inputs correlated with it as far as they follow.
inference::Point shift_for(const Joint& inputs, std::size_t input, double change) {
  const std::vector<double> medians = inputs.medians();
  const double score = inputs.inputs()[input].distribution.at(medians).to_normal(medians[input] + change);
  inference::Point shift;
  for (const inference::Point& axis : inference::coordinate_axes(inputs.dimension()))
    shift.push_back(score * inputs.scores(axis)[input]);
  return shift;
}

double robustness_of(Forecaster& forecaster, UpdatingProblem problem, const Forecast& last,
                     const study::PrognosisSettings& settings) {
  std::vector<Forecast> forecasts;
  Context silent;
  for (const double share : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    problem.prior_shift = shift_for(problem.inputs, settings.varied, share * settings.eta);
    forecasts.push_back(share == 0 ? last : forecaster.at(last.time, problem, silent));
  }
  return prognosis::robustness(forecasts, *settings.true_life, settings.delta);
}

}  // namespace

Outcome prognose(const study::Study& study, Context& context) {
  static_cast<void>(study.need_sizes());
  const UpdatingProblem problem = study::read_problem(study);
  const study::PrognosisSettings settings = study::read_prognosis(study, problem.evidence);
  std::set<double> times;
  for (const Observation& observation : problem.evidence.observations) {
    if (observation.is_timed()) times.insert(observation.of.at);
  }
  if (times.empty() || times.size() > most_times) {
    study.root["observations"].fail(
        fmt::format("must hold sizes or inspections at 1 to {} times, to be replayed", most_times));
  }
  if (!study.root["model_error"]) {
    context.warn(
        "the study has no [model_error], so the bounds take the model to be exact, and on real cracks they are "
        "far too narrow. 'rbmo calibrate' learns that error from test curves.");
  }
  if (problem.has_random_peaks())
    context.warn("the remaining life is that of crack growth alone; a peak load may end it sooner");
  inference::PosteriorOptions options = study::read_update(study).options;
  options.checks_normality = true;
  if (options.method == inference::Method::automatic && times.size() > most_sampled_times)
    options.method = inference::Method::laplace;

  // The last comes first, as it has all the evidence to warn of.
  Forecaster forecaster(options, settings.level, RandomStream(study.seed).child("prognose"));
  const Forecast last = forecaster.at(*times.rbegin(), problem, context);
  const std::string& method = inference::method_names[static_cast<std::size_t>(forecaster.method)];
  std::vector<Forecast> forecasts;
  for (const double time : times) {
    context.progress("prognosis", static_cast<double>(forecasts.size()) / static_cast<double>(times.size()));
    Context silent;
    forecasts.push_back(time == last.time ? last : forecaster.at(time, problem, silent));
  }
  Outcome outcome{.results = {{"method", method}, {"level", settings.level}},
                  .summary = fmt::format("The remaining life after each measurement, by the method '{}'\n", method)};
  report::add_forecasts(outcome, forecasts, problem.evidence, settings);
  if (settings.true_life) {
    report::add_metrics(outcome, forecasts, settings, robustness_of(forecaster, problem, last, settings),
                        study.inputs.names()[settings.varied]);
  }
  outcome.results["model_runs"] = problem.model_runs();
  outcome.shortfall = forecaster.shortfall;
  return outcome;
}

}  // namespace rbmo::jobs
