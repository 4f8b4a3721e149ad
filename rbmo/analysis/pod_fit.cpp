#include "rbmo/analysis/pod_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo {
namespace analysis {
namespace {

// The counts of trials that MIL-HDBK-1823A asks for.
constexpr std::size_t advised_hit_miss_trials = 60, advised_signal_trials = 40;
// The curve's points are evenly spaced in the normal score of the POD, this many to each side of a50.
constexpr int curve_steps = 15;
constexpr double highest_curve_pod = 0.999;

[[noreturn]] void reject_trial(const PodTrials& trials, std::size_t trial, const std::string& problem) {
  throw InputError(trial < trials.lines.size() ? fmt::format("{}:{}: {}", trials.name, trials.lines[trial], problem)
                                               : fmt::format("{}, at index {}: {}", trials.name, trial, problem));
}

void check_trials(const PodTrials& trials, const PodFitOptions& options) {
  const std::size_t count = trials.size.size(), hits = trials.hit.size(), signals = trials.signal.size();
  if (count == 0 || std::max(hits, signals) != count || std::min(hits, signals) != 0) {
    throw InputError(
        fmt::format("{} have {} sizes, {} hits or misses and {} signals; give one of the two for each size",
                    trials.name, count, hits, signals));
  }
  for (std::size_t i = 0; i < count; ++i) {
    const double size = trials.size[i];
    if (!std::isfinite(size) || size < 0 || (size == 0 && options.log_size)) {
      reject_trial(trials, i, fmt::format("the size is {}, but it must be above 0", size));
    }
  }
  if (hits > 0 && options.threshold) throw OptionError("threshold", "goes with signals, not with hits");
}

void check_signals(const PodTrials& trials, const PodFitOptions& options, Context& context) {
  if (!options.threshold) throw OptionError("threshold", "is missing: give the signal above which a crack is found");
  if (!std::isfinite(*options.threshold)) throw OptionError("threshold", "must be a finite number");
  if (options.link != inspection::Link::logit) throw OptionError("link", "goes with hits, not with signals");
  if (!(options.noise < options.saturation)) throw OptionError("noise", "must be below the saturation");
  if (options.log_signal && (*options.threshold <= 0 || options.saturation <= 0)) {
    throw OptionError("log_signal", "needs a threshold and a saturation above 0");
  }
  for (std::size_t i = 0; i < trials.signal.size(); ++i) {
    const double signal = trials.signal[i];
    if (!std::isfinite(signal)) reject_trial(trials, i, fmt::format("the signal is {}, which is not finite", signal));
    if (options.log_signal && std::max(signal, options.noise) <= 0) {
      reject_trial(trials, i, fmt::format("the signal is {}, which has no logarithm; give a noise above 0", signal));
    }
  }
  if (*options.threshold < options.noise || *options.threshold > options.saturation) {
    context.warn("the threshold lies outside the range from the noise to the saturation, where no signal can be read");
  }
}

inspection::PodFit fitted_curve(const PodTrials& trials, const PodFitOptions& options, PodFitResult& result) {
  try {
    if (!trials.hit.empty()) return inspection::fit_hit_miss(trials.size, trials.hit, {options.link, options.log_size});
    const inspection::SignalFit fit = inspection::fit_signal(
        trials.size, trials.signal,
        {*options.threshold, options.log_size, options.log_signal, options.noise, options.saturation});
    result.signal = {options.log_signal, *options.threshold, fit.intercept, fit.slope,
                     fit.scatter,        fit.in_noise,       fit.saturated};
    return fit.curve;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", trials.name, error.what()));
  }
}

PodFitResult fit_trials(const PodTrials& trials, const PodFitOptions& options, Context& context) {
  for (const std::string& warning : trials.warnings) context.warn(warning);
  check_trials(trials, options);
  if (trials.hit.empty()) check_signals(trials, options, context);

  PodFitResult result;
  const inspection::PodFit fit = fitted_curve(trials, options, result);
  result.a50 = fit.size_found_with(0.5);
  result.a90 = fit.size_found_with(0.9);
  result.a90_95 = fit.upper_bound(0.9);
  result.link = inspection::link_names[static_cast<std::size_t>(fit.link)];
  result.log_size = fit.log_size;
  result.location = fit.location;
  result.scale = fit.scale;
  result.log_likelihood = fit.log_likelihood;
  result.data = trials;
  for (int i = -curve_steps; i <= curve_steps; ++i) {
    const double pod = normal_cdf(i * normal_quantile(highest_curve_pod) / curve_steps);
    result.curve.push_back({pod, fit.size_found_with(pod), fit.upper_bound(pod)});
  }

  const std::size_t advised = result.signal ? advised_signal_trials : advised_hit_miss_trials;
  if (trials.size.size() < advised) {
    context.warn(fmt::format("{} trials are few, and the bound is less sure than it says; aim for {} or more",
                             trials.size.size(), advised));
  }
  if (const auto [least, most] = std::ranges::minmax(trials.size); result.a50 < least || result.a90 > most) {
    context.warn(fmt::format("a50 or a90 lies outside the sizes tested, {} to {}, so it is extrapolated", least, most));
  }
  if (std::isinf(result.a90_95)) result.miss("the data set no upper bound on a90; test more large cracks");
  if (trials.table) {
    result.tables = {*trials.table};
    for (const std::string& warning : trials.table->warnings) context.warn(warning);
  }
  result.warnings = context.warnings();
  return result;
}

}  // namespace
}  // namespace analysis

PodFitResult pod_fit(const PodTrials& trials, const PodFitOptions& options, Context& context) {
  Context own(&context);
  PodFitResult result;
  own.run([&] { result = analysis::fit_trials(trials, options, own); });
  return result;
}

}  // namespace rbmo
