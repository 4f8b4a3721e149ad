#include "rbmo/calibration/cross_validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/prediction.hpp"

namespace rbmo::calibration {
namespace {

constexpr std::size_t most_folds = 100;  // Each costs a calibration, and more would hardly change the prior of any.

void choose_sizes(CrossValidation& result, const inference::UpdatingProblem& problem, const Calibration& whole,
                  const CrossValidationOptions& options) {
  constexpr int default_sizes = 5;  // They are a tenth of the growth in ln size apart, so they cover its first half.
  constexpr double default_intervals = 10;
  constexpr double least_share_reached = 0.999;  // It allows for the error of the model's last step.
  result.to = options.to.value_or(whole.most_size);
  result.observe = options.observe;
  for (int i = 1; i <= default_sizes && options.observe.empty(); ++i) {
    result.observe.push_back(whole.least_size * std::pow(result.to / whole.least_size, i / default_intervals));
  }
  std::ranges::sort(result.observe);
  if (result.observe.back() >= result.to) {
    throw InputError(
        fmt::format("the curves are observed up to {:.6g}, which must be below the size to predict, {:.6g}",
                    result.observe.back(), result.to));
  }
  const inference::UpdatingProblem calibrated = calibrated_problem(problem, whole);
  const auto typical = calibrated.grow(calibrated.inputs.medians());
  if (std::isfinite(typical->life()) && final_size(*typical) < least_share_reached * result.to) {
    throw InputError(fmt::format("the size to predict is {}, but the model fails at {:.6g}; raise its critical size",
                                 result.to, final_size(*typical)));
  }
}

void score(CrossValidation& result) {
  for (const HeldOut& one : result.curves) {
    if (!one.true_life) {
      ++result.run_outs;
      result.run_outs_too_long += one.last_time > one.life.high ? 1 : 0;
      continue;
    }
    const double remaining = *one.true_life - one.seen_until;
    ++result.scored;
    result.held += one.life.low <= *one.true_life && *one.true_life <= one.life.high ? 1 : 0;
    result.half_width += (one.life.high - one.life.low) / 2 / remaining;
    result.error += std::abs(one.life.median - *one.true_life) / remaining;
  }
  if (result.scored == 0) {
    throw InputError(fmt::format("no curve grows through all the observed sizes, from {:.6g}, and on to {:.6g}",
                                 result.observe.front(), result.to));
  }
  result.half_width /= static_cast<double>(result.scored);
  result.error /= static_cast<double>(result.scored);
}

}  // namespace

CrossValidation cross_validate(const inference::UpdatingProblem& problem, const std::vector<TestCurve>& curves,
                               const CalibrationOptions& fit, const Calibration& whole,
                               const CrossValidationOptions& options, RandomStream random, Context& context) {
  CrossValidation result;
  choose_sizes(result, problem, whole, options);
  const std::size_t folds = std::min(curves.size(), most_folds);
  std::vector<std::optional<HeldOut>> all(curves.size());
  std::atomic<std::size_t> done = 0, unconverged = 0;
  parallel_for(folds, [&](std::size_t fold) {
    std::vector<TestCurve> others;
    for (std::size_t c = 0; c < curves.size(); ++c) {
      if (c % folds != fold) others.push_back(curves[c]);
    }
    Context silent;
    const Calibration calibration = calibrate(problem, others, fit, silent);
    unconverged += calibration.converged ? 0 : 1;
    const inference::UpdatingProblem prior = calibrated_problem(problem, calibration);
    for (std::size_t c = fold; c < curves.size(); c += folds) {
      inference::UpdatingProblem part = prior;
      for (const double size : result.observe) {
        const auto time = curves[c].time_at(size);
        if (!time) continue;
        const double sd = std::hypot(options.sd, calibration.error.size_scatter * size);
        part.evidence.observations.push_back(
            {curves[c].name, {inference::Quantity::Kind::size, "size", *time}, size, sd});
      }
      if (part.evidence.observations.size() < result.observe.size()) continue;
      const inference::Posterior posterior = compute_posterior(part, options.update, random.child(c), silent);
      unconverged += posterior.shortfall.empty() ? 0 : 1;
      const inference::Quantity life{inference::Quantity::Kind::age_at_size, "life", result.to};
      all[c] = {c, *part.evidence.last_seen(), predict(posterior, {life}, options.level, random.child(c))[0],
                curves[c].time_at(result.to), curves[c].times.back()};
    }
    context.progress("cross-validation", static_cast<double>(++done) / static_cast<double>(folds));
  });
  for (const auto& one : all) {
    if (one) result.curves.push_back(*one);
  }
  result.unconverged = unconverged;
  score(result);
  return result;
}

}  // namespace rbmo::calibration
