#include "rbmo/inference/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "rbmo/inference/entropy.hpp"
#include "rbmo/inference/far_out.hpp"
#include "rbmo/inference/grid.hpp"
#include "rbmo/inference/part.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t runs_for_sampling = 300'000;

Method choose_method(const UpdatingProblem& problem, std::size_t dimension, Method asked) {
  if (asked == Method::grid && dimension > 2) {
    throw InputError(
        fmt::format("the method 'grid' takes one or two unknowns, and here are {}; use 'mcmc'", dimension));
  }
  if (asked != Method::automatic) return asked;
  const bool costly =
      (problem.model && problem.model->traits().runs_program) || problem.runs_left() < runs_for_sampling;
  if (costly && !problem.has_random_peaks()) return Method::laplace;
  return dimension <= 2 ? Method::grid : Method::mcmc;
}

/// Each residual over its standard deviation, which is how far the observation lies from what the prior and the other
/// observations predict. `curvature` is the posterior's, along the axes of the slopes.
std::vector<double> surprises(const MapEstimate& peak, const std::vector<double>& residuals, const Rows& curvature) {
  const Eigenpairs pairs = eigenpairs(curvature);
  std::vector<double> all;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    double leverage = 0;
    for (std::size_t k = 0; peak.converged && k < curvature.size(); ++k) {
      leverage += std::pow(dot(pairs.vectors[k], peak.slopes[i]), 2) / std::max(pairs.values[k], 1e-14);
    }
    all.push_back(std::abs(residuals[i]) / std::sqrt(std::max(1 - leverage, 1e-10)));
  }
  return all;
}

std::string describe(const Observation& observation) {
  const std::string when = observation.is_timed() ? fmt::format(" at time {}", observation.of.at) : "";
  const std::string what = observation.value   ? fmt::format("{} = {}", observation.of.name, *observation.value)
                           : observation.found ? "a crack found"
                                               : "nothing found";
  return fmt::format("{} ({}{})", observation.label, what, when);
}

/// One wrong value makes its neighbours look wrong too, so the worst is taken out before the next is judged.
bool warn_of_misfits(const std::vector<Observation>& observations, MapEstimate peak, Context& context) {
  const double limit = -normal_quantile(1e-4 / static_cast<double>(observations.size()));
  std::vector<double> residuals = peak.residuals;
  Rows curvature = identity_rows(peak.axes.size());
  const auto seen_at = [](const Observation& one) { return one.is_timed() ? one.of.at : -1; };
  bool warned = false;
  for (int round = 0; round < 10; ++round) {
    const std::vector<double> all = surprises(peak, residuals, curvature);
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(all) - all.begin());
    if (all[worst] < limit) break;
    const bool of_survival = worst + 1 == all.size();
    if (!of_survival || !warned) {
      const Observation& culprit =
          of_survival ? *std::ranges::max_element(observations, {}, seen_at) : observations[worst / 2];
      context.warn(
          fmt::format("the model cannot explain {}: {}. Check the measurement, its sd and the model before "
                      "you trust the result.",
                      describe(culprit),
                      of_survival ? "the part should have failed before then"
                                  : fmt::format("it lies {:.3g} standard deviations from what the prior and "
                                                "the other observations predict",
                                                all[worst])));
    }
    warned = true;
    add_outer(curvature, -1, peak.slopes[worst]);
    const auto shift = solve_positive(curvature, peak.slopes[worst]);
    if (!shift || !peak.converged) break;
    const double pull = residuals[worst];
    for (std::size_t i = 0; i < residuals.size(); ++i) residuals[i] += pull * dot(peak.slopes[i], *shift);
    residuals[worst] = 0;
    peak.slopes[worst].assign(curvature.size(), 0);
  }
  return warned;
}

/// A law of the wrong shape leaves each size a little off, though none may be off by much.
void warn_of_poor_fit(const std::vector<Observation>& observations, const MapEstimate& peak, Context& context) {
  constexpr double false_alarm_rate = 1e-3;
  double count = 0, squares = 0;
  for (std::size_t i = 0; i < observations.size(); ++i) {
    if (!observations[i].value) continue;
    ++count;
    squares += std::pow(peak.residuals.at(2 * i), 2);
  }
  if (count < 3) return;
  // Wilson and Hilferty's quantile of chi-squared. No freedom is taken off for the fit, which makes alarms rarer still.
  const double variance = 2 / (9 * count);
  if (squares <= count * std::pow(1 - variance - normal_quantile(false_alarm_rate) * std::sqrt(variance), 3)) return;
  context.warn(
      fmt::format("the {} measurements lie {:.2g} times as far from the model as their sd allows. Either that sd is "
                  "too small or the model is not this crack's law, and the bounds are too narrow; see [model_error]",
                  count, std::sqrt(squares / count)));
}

void warn_of_conflicts(const Posterior& posterior, Context& context) {
  const UpdatingProblem& problem = *posterior.problem;
  const Point& peak = posterior.peak.normal.mean;
  const auto& observations = problem.evidence.observations;
  // A tilt moves the peak away from the observations on purpose.
  if (!observations.empty() && !posterior.target.moments) {
    if (warn_of_misfits(observations, posterior.peak, context)) return;
    warn_of_poor_fit(observations, posterior.peak, context);
  }
  const double distance = norm(peak);
  if (distance > 3.5 + std::sqrt(static_cast<double>(peak.size())) / 2) {
    context.warn(
        fmt::format("the evidence and the prior disagree: the posterior lies {:.3g} prior standard deviations "
                    "from the prior's centre",
                    distance));
  }
}

/// Two standard deviations along any axis, a normal density has fallen by e^2. It takes two model runs for each axis.
void warn_if_not_normal(const Posterior& posterior, Context& context) {
  const Target& target = posterior.target;
  const auto height = [&](View v) {
    const Point u = posterior.peak.at(v);
    return target.log_likelihood(u) - dot(u, u) / 2;
  };
  Rows points = zero_rows(2 * target.dimension + 1, target.dimension);
  for (std::size_t k = 0; k < 2 * target.dimension; ++k) points[k][k / 2] = k % 2 == 0 ? 2 : -2;
  const std::vector<double> heights = sampling::evaluate({target.dimension, height}, points);
  const auto is_off = [&](double one) { return heights.back() - one < 1 || heights.back() - one > 4.5; };
  if (std::any_of(heights.begin(), heights.end() - 1, is_off)) {
    context.warn(
        "the posterior is far from normal, so Laplace's risk and bounds may be far off; check them with 'mcmc'");
  }
}

void approximate(Posterior& posterior, RandomStream random) {
  Target& target = posterior.target;
  const auto inspects = [](const Observation& observation) { return observation.method.has_value(); };
  const MapOptions options{.full_curvature = target.dimension <= 4 ||
                                             std::ranges::any_of(posterior.problem->evidence.observations, inspects)};
  Point start = posterior.fleet ? posterior.fleet->peak : Point();
  start.resize(target.dimension);
  posterior.peak = find_map(target, start, {}, options);
  if (target.moments) posterior.peak = tilt_peak(target, posterior.peak, options, random);
  posterior.transport = Transport(posterior.peak.normal, target.leading);
  if (!posterior.peak.converged) {
    posterior.shortfall =
        "the search for the posterior's peak did not settle, so Laplace's figures are unsound; use 'mcmc'";
  }
}

void sample(Posterior& posterior, const Particles& swarm, const PosteriorOptions& options, RandomStream random) {
  Target& target = posterior.target;
  if (target.moments) {
    const std::size_t most =
        std::clamp<std::size_t>(posterior.problem->runs_left() / 4, 1024, (8 << 20) / (target.dimension + 4));
    posterior.tilt_error =
        refine_tilt(target, swarm.transport, std::min(options.location_goal, 0.004), most, random.child("tilt"));
    posterior.location_error = std::hypot(posterior.location_error, posterior.tilt_error);
  }
  McmcResult result = run_chains(target, swarm, options.mcmc, random.child("chains"));
  if (!result.converged) {
    posterior.shortfall = fmt::format(
        "the chains have not mixed after {} steps each: R-hat is {:.3f} and the effective "
        "sample size {:.0f}. Raise update.steps.",
        result.steps, result.mixing.r_hat, result.mixing.effective_size);
  }
  posterior.chains = static_cast<const ChainSummary&>(result);
  posterior.draws = std::move(result.draws);
  posterior.transport = std::move(result.transport);
}

void integrate(Posterior& posterior, const Particles& swarm) {
  // So far out, the figures mean little and may never settle, so they get little time.
  const std::size_t most_nodes = is_far_out(swarm.states[0].u) ? 10'000 : 700'000;
  GridResult result = integrate_on_grid(posterior.target, swarm.transport, most_nodes);
  if (!result.converged) {
    posterior.shortfall = fmt::format("a grid of {} nodes does not resolve the posterior; use 'mcmc'", result.nodes);
  }
  posterior.grid_nodes = result.nodes;
  posterior.grid_error = result.error;
  posterior.draws = std::move(result.draws);
  posterior.transport = std::move(result.transport);
}

}  // namespace

Posterior learn(UpdatingProblem problem, const PosteriorOptions& options, RandomStream random, Context& context,
                std::optional<FleetSurface> fleet) {
  Posterior posterior{.problem = std::make_shared<const UpdatingProblem>(std::move(problem)),
                      .fleet = std::move(fleet)};
  Target& target = posterior.target = target_of(*posterior.problem);
  if (target.dimension == 0)
    throw InputError("there is nothing to learn: the evidence bears on no random variable or parameter");
  posterior.method = choose_method(*posterior.problem, target.dimension, options.method);
  if (!posterior.problem->evidence.findings.empty()) {
    if (!posterior.fleet)
      posterior.fleet = fit_fleet_surface(*posterior.problem, options.location_goal, random.child("fleet"), context);
    target.smooth = posterior.fleet->log_likelihood;
    posterior.location_error = std::hypot(posterior.fleet->line_error, posterior.fleet->surface_error);
  }
  context.progress("posterior", 0);
  if (posterior.method == Method::laplace) {
    approximate(posterior, random.child("laplace"));
  } else {
    const Particles swarm = temper(target, random.child("tempering"));
    context.progress("posterior", 0.4);
    if (posterior.method == Method::grid) {
      integrate(posterior, swarm);
    } else {
      sample(posterior, swarm, options, random);
    }
    const auto height = [](const State& state) { return state.log_likelihood - dot(state.u, state.u) / 2; };
    posterior.peak = find_map(target, std::ranges::max(swarm.states, {}, height).u, {}, {});
  }
  if (posterior.shortfall.empty() && posterior.location_error > 0.3) {
    posterior.shortfall = fmt::format("the posterior's place is sure only to {:.2g} of its standard deviations",
                                      posterior.location_error);
  }
  warn_of_conflicts(posterior, context);
  if (options.checks_normality && posterior.method == Method::laplace && posterior.peak.converged)
    warn_if_not_normal(posterior, context);
  context.progress("posterior", 1);
  return posterior;
}

}  // namespace rbmo::inference
