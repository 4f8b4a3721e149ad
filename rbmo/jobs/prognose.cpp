#include "rbmo/jobs/prognose.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "rbmo/report/prognosis_results.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/study/read_prognosis.hpp"
#include "rbmo/updating/summary.hpp"

namespace rbmo::jobs {
namespace {

using updating::Forecast;
using updating::Observation;
using updating::Problem;

constexpr std::size_t most_sampled_times = 20, most_times = 2000;

class Forecaster {
 public:
  Forecaster(const updating::UpdateOptions& options, double level, RandomStream random)
      : options_(options), level_(level), random_(random) {}

  /// From what was known at that time.
  Forecast at(double time, Problem problem, Monitor& monitor) {
    std::erase_if(problem.evidence.observations,
                  [&](const Observation& seen) { return seen.is_timed() && seen.of.at > time; });
    const bool is_shifted = !problem.prior_shift.empty();
    const updating::Posterior posterior =
        updating::learn(std::move(problem), options_, random_, monitor, is_shifted ? std::nullopt : fleet_);
    if (!is_shifted) fleet_ = posterior.fleet;
    method = posterior.method;
    if (shortfall.empty() && !posterior.shortfall.empty())
      shortfall = fmt::format("at time {}, {}", time, posterior.shortfall);
    const updating::Spread life = updating::predict(posterior, {{}}, level_, random_.child("life"))[0];
    const auto remaining = [&](double age) { return std::max(age - time, 0.0); };
    return {time, remaining(life.median), remaining(life.low), remaining(life.high)};
  }

  updating::Method method = updating::Method::automatic;
  std::string shortfall;

 private:
  updating::UpdateOptions options_;
  double level_;
  RandomStream random_;
  std::optional<updating::FleetSurface> fleet_;
};

/// The shift of u that moves one input's median by `change`, and the inputs correlated with it as far as they follow.
updating::Point shift_for(const Joint& inputs, std::size_t input, double change) {
  const std::vector<double> medians = inputs.medians();
  const double score = inputs.inputs()[input].distribution.at(medians).to_normal(medians[input] + change);
  updating::Point shift;
  for (const updating::Point& axis : identity_rows(inputs.dimension()))
    shift.push_back(score * inputs.scores(axis)[input]);
  return shift;
}

double robustness_of(Forecaster& forecaster, Problem problem, const Forecast& last,
                     const study::PrognosisSettings& settings) {
  std::vector<Forecast> forecasts;
  Monitor silent;
  for (const double share : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    problem.prior_shift = shift_for(problem.inputs, settings.varied, share * settings.eta);
    forecasts.push_back(share == 0 ? last : forecaster.at(last.time, problem, silent));
  }
  return updating::robustness(forecasts, *settings.true_life, settings.delta);
}

}  // namespace

Outcome prognose(const study::Study& study, Monitor& monitor) {
  static_cast<void>(study.need_sizes());
  const Problem problem = study::read_problem(study);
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
    monitor.warn(
        "the study has no [model_error], so the bounds take the model to be exact, and on real cracks they are "
        "far too narrow. 'rbmo calibrate' learns that error from test curves.");
  }
  if (problem.has_random_peaks())
    monitor.warn("the remaining life is that of crack growth alone; a peak load may end it sooner");
  updating::UpdateOptions options = study::read_update(study).options;
  options.checks_normality = true;
  if (options.method == updating::Method::automatic && times.size() > most_sampled_times)
    options.method = updating::Method::laplace;

  // The last comes first, as it has all the evidence to warn of.
  Forecaster forecaster(options, settings.level, RandomStream(study.seed).child("prognose"));
  const Forecast last = forecaster.at(*times.rbegin(), problem, monitor);
  const std::string& method = updating::method_names[static_cast<std::size_t>(forecaster.method)];
  std::vector<Forecast> forecasts;
  for (const double time : times) {
    monitor.progress("prognosis", static_cast<double>(forecasts.size()) / static_cast<double>(times.size()));
    Monitor silent;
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
