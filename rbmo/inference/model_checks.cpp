#include "rbmo/inference/model_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"

namespace rbmo::inference {
namespace {

/// Each residual over its standard deviation, which is how far the observation lies from what the prior and the other
/// observations predict. `hessian` is the posterior's, along the axes of the gradients.
std::vector<double> studentised(const MapEstimate& laplace, const std::vector<double>& residuals,
                                const Matrix& hessian) {
  const Eigenpairs pairs = eigenpairs(hessian);
  std::vector<double> all;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    double leverage = 0;
    for (std::size_t k = 0; laplace.converged && k < pairs.values.size(); ++k) {
      leverage += std::pow(dot(pairs.vectors[k], laplace.gradients[i]), 2) / std::max(pairs.values[k], 1e-14);
    }
    all.push_back(std::abs(residuals[i]) / std::sqrt(std::max(1 - leverage, 1e-10)));
  }
  return all;
}

std::string describe(const Observation& observation) {
  const std::string when = observation.is_timed() ? fmt::format(" at time {}", observation.of.at) : "";
  const std::string what = observation.value     ? fmt::format("{} = {}", observation.of.name, *observation.value)
                           : !observation.method ? "a repair"
                           : observation.found   ? "a crack found"
                                                 : "nothing found";
  return fmt::format("{} ({}{})", observation.label, what, when);
}

/// One wrong value makes its neighbours look wrong too, so the worst is taken out before the next is judged.
bool warn_of_outliers(const std::vector<Observation>& observations, MapEstimate laplace, Context& context) {
  constexpr double false_alarm_rate = 1e-4;  // On each side, for all the observations together.
  constexpr int most_outliers = 10;          // A longer list would say no more.
  const double limit = -normal_quantile(false_alarm_rate / static_cast<double>(observations.size()));
  std::vector<double> residuals = laplace.residuals;
  Matrix hessian = identity_matrix(laplace.axes.size());
  const auto seen_at = [](const Observation& one) { return one.is_timed() ? one.of.at : -1; };
  bool warned = false;
  for (int round = 0; round < most_outliers; ++round) {
    const std::vector<double> all = studentised(laplace, residuals, hessian);
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(all) - all.begin());
    if (all[worst] < limit) break;
    const bool of_survival = worst + 1 == all.size();
    if (!of_survival || !warned) {
      const Observation& outlier =
          of_survival ? *std::ranges::max_element(observations, {}, seen_at) : observations[worst / 2];
      context.warn(
          fmt::format("the model cannot explain {}: {}. Check the measurement, its sd and the model before "
                      "you trust the result.",
                      describe(outlier),
                      of_survival ? "the part should have failed before then"
                                  : fmt::format("it lies {:.3g} standard deviations from what the prior and "
                                                "the other observations predict",
                                                all[worst])));
    }
    warned = true;
    add_outer(hessian, -1, laplace.gradients[worst]);
    const auto shift = solve_positive(hessian, laplace.gradients[worst]);
    if (!shift || !laplace.converged) break;
    const double removed = residuals[worst];
    for (std::size_t i = 0; i < residuals.size(); ++i) residuals[i] += removed * dot(laplace.gradients[i], *shift);
    residuals[worst] = 0;
    laplace.gradients[worst].assign(laplace.axes.size(), 0);
  }
  return warned;
}

/// A chi-squared test: a growth law of the wrong shape leaves each size a little off, though none may be off by much.
void warn_of_poor_fit(const std::vector<Observation>& observations, const MapEstimate& laplace, Context& context) {
  constexpr double false_alarm_rate = 1e-3;
  constexpr double least_count = 3;  // With fewer, the test for outliers says as much.
  double count = 0, squares = 0;
  for (std::size_t i = 0; i < observations.size(); ++i) {
    if (!observations[i].value) continue;
    ++count;
    squares += std::pow(laplace.residuals.at(2 * i), 2);
  }
  if (count < least_count) return;
  // This is Wilson and Hilferty's quantile. No degrees of freedom are taken off for the fit, which makes alarms rarer
  // still.
  const double variance = 2 / (9 * count);
  if (squares <= count * std::pow(1 - variance - normal_quantile(false_alarm_rate) * std::sqrt(variance), 3)) return;
  context.warn(
      fmt::format("the {} measurements lie {:.2g} times as far from the model as their sd allows. Either that sd is "
                  "too small or the model is not this crack's law, and the bounds are too narrow; see [model_error]",
                  count, std::sqrt(squares / count)));
}

}  // namespace

void warn_of_conflicts(const Posterior& posterior, Context& context) {
  const auto& observations = posterior.problem->evidence.observations;
  // Constraints move the mode away from the observations on purpose.
  if (!observations.empty() && !posterior.target.constraints) {
    if (warn_of_outliers(observations, posterior.laplace, context)) return;
    warn_of_poor_fit(observations, posterior.laplace, context);
  }
  // In prior sds. Evidence that agrees with the prior seldom moves the mode so far, though more unknowns add to the
  // distance.
  constexpr double conflict_distance = 3.5;
  const Point& mode = posterior.laplace.mode;
  const double distance = norm(mode);
  if (distance > conflict_distance + std::sqrt(static_cast<double>(mode.size())) / 2) {
    context.warn(
        fmt::format("the evidence and the prior disagree: the posterior lies {:.3g} prior standard deviations "
                    "from the prior's centre",
                    distance));
  }
}

void warn_if_not_normal(const Posterior& posterior, Context& context) {
  // Two standard deviations along any axis, the log of a normal density has fallen by 2. The limits are the falls of
  // normal densities that are about 1.5 times as wide and as narrow.
  constexpr double distance = 2, least_fall = 1, most_fall = 4.5;
  const TargetDensity& target = posterior.target;
  const auto log_density = [&](std::span<const double> v) {
    const Point u = posterior.laplace.at(v);
    return target.log_likelihood(u) - dot(u, u) / 2;
  };
  std::vector<Point> points(2 * target.dimension + 1, Point(target.dimension));
  for (std::size_t k = 0; k < 2 * target.dimension; ++k) points[k][k / 2] = k % 2 == 0 ? distance : -distance;
  const std::vector<double> values = sampling::evaluate({target.dimension, log_density}, points);
  const auto is_off = [&](double one) { return values.back() - one < least_fall || values.back() - one > most_fall; };
  if (std::any_of(values.begin(), values.end() - 1, is_off)) {
    context.warn(
        "the posterior is far from normal, so Laplace's risk and bounds may be far off; check them with 'mcmc'");
  }
}

}  // namespace rbmo::inference
