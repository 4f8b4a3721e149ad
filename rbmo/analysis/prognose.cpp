#include "rbmo/analysis/prognose.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/inference/prediction.hpp"

namespace rbmo {
namespace analysis {
namespace {

using prognosis::Forecast;

// Each time needs a posterior of its own. Past the first count, sampling them all would take minutes, so Laplace's
// method is the default; past the second, even that would.
constexpr std::size_t most_sampled_times = 20, most_replayed_times = 2000;

/// Gives the remaining life at one time after another, and remembers what those posteriors share.
class Forecaster {
 public:
  Forecaster(const inference::PosteriorOptions& options, double level, RandomStream random)
      : options_(options), level_(level), random_(random) {}

  /// From what was known at that time.
  Forecast at(double time, inference::UpdatingProblem problem, Context& context) {
    std::erase_if(problem.evidence.observations,
                  [&](const inference::Observation& seen) { return seen.is_timed() && seen.of.at > time; });
    const bool is_shifted = !problem.prior_shift.empty();
    const inference::Posterior posterior = inference::compute_posterior(std::move(problem), options_, random_, context,
                                                                        is_shifted ? std::nullopt : fleet_);
    if (!is_shifted) fleet_ = posterior.fleet;
    method_ = posterior.method;
    if (shortfall_.empty() && !posterior.shortfall.empty()) {
      shortfall_ = fmt::format("at time {}, {}", time, posterior.shortfall);
    }
    const auto life = inference::predict(posterior, {{}}, level_, random_.child("life"))[0];
    const auto remaining = [&](double age) { return std::max(age - time, 0.0); };
    return {time, remaining(life.median), remaining(life.low), remaining(life.high)};
  }

  /// Of the latest forecast.
  [[nodiscard]] inference::Method method() const { return method_; }
  /// Of the first forecast that had one.
  [[nodiscard]] const std::string& shortfall() const { return shortfall_; }

 private:
  inference::PosteriorOptions options_;
  double level_;
  RandomStream random_;
  std::optional<inference::FleetSurface> fleet_;
  inference::Method method_ = inference::Method::automatic;
  std::string shortfall_;
};

/// The shift of u that moves one input's median by `change`, and the inputs correlated with it as far as they follow.
std::vector<double> prior_shift(const Joint& inputs, std::size_t input, double change) {
  const std::vector<double> medians = inputs.medians();
  const double score = inputs.inputs()[input].distribution.at(medians).to_normal(medians[input] + change);
  std::vector<double> shift;
  for (std::size_t k = 0; k < inputs.dimension(); ++k) {
    std::vector<double> axis(inputs.dimension());
    axis[k] = 1;
    shift.push_back(score * inputs.scores(axis)[input]);
  }
  return shift;
}

double robustness_of(Forecaster& forecaster, inference::UpdatingProblem problem, const Forecast& last,
                     const PrognosisSettings& settings) {
  std::vector<Forecast> forecasts;
  Context silent;
  for (const double share : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    problem.prior_shift = prior_shift(problem.inputs, settings.varied, share * settings.eta);
    forecasts.push_back(share == 0 ? last : forecaster.at(last.time, problem, silent));
  }
  return prognosis::robustness(forecasts, *settings.true_life, settings.delta);
}

/// The study's reader has checked the same for a new part.
void check_varied_after_repair(const Study& study, const Joint& inputs, const PrognosisSettings& settings) {
  constexpr double widest_move = 40;  // In standard normal scores. A wider one has reached a bound of the prior.
  const std::vector<double> medians = inputs.medians();
  const Distribution prior = inputs.inputs()[settings.varied].distribution.at(medians);
  const double median = medians[settings.varied];
  if (!prior.is_constant() &&
      prior.to_normal(median + settings.eta) - prior.to_normal(median - settings.eta) < widest_move)
    return;
  study.reject("prognosis.robustness",
               fmt::format("moves the median of '{}' out of the range that the repair gives it; "
                           "give another 'variable' or a smaller 'eta'",
                           inputs.names()[settings.varied]));
}

/// Those from the last repair on, since a forecast before it was that of another part.
std::set<double> replayed_times(const Study& study, const inference::Evidence& evidence) {
  const double repaired_at = evidence.repaired_at().value_or(0);
  std::set<double> times;
  for (const inference::Observation& observation : evidence.observations) {
    if (observation.is_timed() && observation.of.at >= repaired_at) times.insert(observation.of.at);
  }
  if (times.empty() || times.size() > most_replayed_times) {
    study.reject("observations",
                 fmt::format("must hold sizes or inspections at 1 to {} times, to be replayed", most_replayed_times));
  }
  return times;
}

PrognoseResult::Step step_of(const Forecast& forecast, const inference::Evidence& evidence) {
  PrognoseResult::Step step{forecast.time, NAN, {forecast.median, forecast.low, forecast.high}};
  if (evidence.repaired_at() == forecast.time) return step;  // What was measured then has been repaired.
  for (const inference::Observation& seen : evidence.observations) {
    if (seen.is_timed() && seen.of.at == forecast.time) step.size = seen.value.value_or(step.size);
  }
  return step;
}

PrognoseResult replay(AnalysisRun& run, const PrognoseOptions& asked) {
  const Study& study = run.study;
  study.require_sizes();
  const inference::Evidence& evidence = run.use(study.evidence);
  const PrognosisSettings& settings = run.use(study.prognosis);
  const inference::UpdatingProblem problem = updating_problem(study);
  if (problem.ends_ideal) study.reject("observations", "end with the ideal repair, whose life has no end to forecast");
  if (settings.true_life && !problem.earlier_parts.empty()) check_varied_after_repair(study, problem.inputs, settings);
  const std::set<double> times = replayed_times(study, evidence);
  if (!study.model_error) {
    run.context.warn(
        "the study has no [model_error], so the bounds take the model to be exact, and on real cracks they are "
        "far too narrow. 'rbmo calibrate' learns that error from test curves.");
  }
  if (problem.has_random_peaks()) {
    run.context.warn("the remaining life is that of crack growth alone; a peak load may end it sooner");
  }
  if (asked.method) run.study.update.value.options.method = *asked.method;
  inference::PosteriorOptions options = run.use(study.update).options;
  options.checks_normality = true;
  if (options.method == inference::Method::automatic && times.size() > most_sampled_times) {
    options.method = inference::Method::laplace;
  }

  // The last comes first, as it has all the evidence to warn of.
  Forecaster forecaster(options, settings.level, RandomStream(study.seed).child("prognose"));
  const Forecast last = forecaster.at(*times.rbegin(), problem, run.context);
  PrognoseResult result;
  result.method = inference::method_names[static_cast<std::size_t>(forecaster.method())];
  result.level = settings.level;
  std::vector<Forecast> forecasts;
  for (const double time : times) {
    run.context.progress("prognosis", static_cast<double>(forecasts.size()) / static_cast<double>(times.size()));
    Context silent;
    forecasts.push_back(time == last.time ? last : forecaster.at(time, problem, silent));
    result.steps.push_back(step_of(forecasts.back(), evidence));
  }
  result.remaining_life = result.steps.back().remaining_life;
  result.true_life = settings.true_life;
  if (settings.true_life) {
    result.metrics = {prognosis::prognosis_metrics(forecasts, *settings.true_life, settings.metrics),
                      settings.metrics.alpha,
                      settings.metrics.lambda,
                      robustness_of(forecaster, problem, last, settings),
                      study.inputs.names()[settings.varied],
                      settings.eta};
  }
  result.model_runs = problem.model_runs();
  result.miss(forecaster.shortfall());
  return result;
}

}  // namespace
}  // namespace analysis

PrognoseResult prognose(const Study& study, const PrognoseOptions& options, Context& context) {
  study.require_one_part("a prognosis");
  study.require_continuous_model("a prognosis");
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::replay(run, options); });
}

}  // namespace rbmo
