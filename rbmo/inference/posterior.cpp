#include "rbmo/inference/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "rbmo/inference/entropy.hpp"
#include "rbmo/inference/far_tail.hpp"
#include "rbmo/inference/grid.hpp"
#include "rbmo/inference/model_checks.hpp"
#include "rbmo/inference/realisation.hpp"
#include "rbmo/inference/sobol.hpp"

namespace rbmo::inference {
namespace {

Method choose_method(const UpdatingProblem& problem, std::size_t dimension, Method asked) {
  constexpr std::size_t runs_for_sampling = 300'000;  // Roughly what a sampled posterior takes with its risks.
  if (problem.has_states() && !problem.evidence.observations.empty()) {
    if (asked == Method::automatic || asked == Method::mcmc) return Method::mcmc;
    throw InputError(fmt::format("the method '{}' needs a smooth likelihood, which a chain does not have; use 'mcmc'",
                                 method_names[static_cast<std::size_t>(asked)]));
  }
  if (asked == Method::grid && dimension > 2) {
    throw InputError(
        fmt::format("the method 'grid' takes one or two unknowns, and here are {}; use 'mcmc'", dimension));
  }
  if (asked != Method::automatic) return asked;
  const bool costly = problem.runs_program() || problem.runs_left() < runs_for_sampling;
  if (costly && !problem.has_random_peaks()) return Method::laplace;
  return dimension <= 2 ? Method::grid : Method::mcmc;
}

void by_laplace(Posterior& posterior, RandomStream random) {
  constexpr std::size_t cheap_hessian_dimension = 4;  // Up to here the full Hessian takes at most 20 runs.
  TargetDensity& target = posterior.target;
  // The residual of an inspection's outcome is far from linear, so Gauss and Newton's Hessian would be a poor one.
  const auto inspects = [](const Observation& observation) { return observation.method.has_value(); };
  const MapOptions options{.full_curvature = target.dimension <= cheap_hessian_dimension ||
                                             std::ranges::any_of(posterior.problem->evidence.observations, inspects)};
  Point start = posterior.fleet ? posterior.fleet->mode : Point();
  start.resize(target.dimension);
  posterior.laplace = find_map(target, start, {}, options);
  if (target.constraints) posterior.laplace = constrain_laplace(target, posterior.laplace, options, random);
  posterior.transport = TransportMap(posterior.laplace, target);
  if (!posterior.laplace.converged) {
    posterior.shortfall =
        "the search for the posterior's mode did not converge, so Laplace's figures are unsound; use 'mcmc'";
  }
}

void by_mcmc(Posterior& posterior, const ParticlePopulation& population, const PosteriorOptions& options,
             RandomStream random) {
  constexpr double multiplier_goal = 0.004;  // In sds: below the error that 20,000 draws leave in a mean.
  constexpr std::size_t least_draws = 1024;  // Fewer would hardly improve on the particles' multipliers.
  constexpr std::size_t most_doubles = 8 << 20, doubles_beside_a_point = 4;  // The draws are held in about 64 MB.
  TargetDensity& target = posterior.target;
  if (target.constraints) {
    const std::size_t most_draws = std::clamp(posterior.problem->runs_for_a_stage(), least_draws,
                                              most_doubles / (target.dimension + doubles_beside_a_point));
    posterior.multiplier_error =
        refine_multipliers(target, population.transport, std::min(options.location_goal, multiplier_goal), most_draws,
                           random.child("tilt"));
    posterior.location_error = std::hypot(posterior.location_error, posterior.multiplier_error);
  }
  McmcResult result = run_chains(target, population, options.mcmc, random.child("chains"));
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

void by_quadrature(Posterior& posterior, const ParticlePopulation& population) {
  // The first allows three refinements in two dimensions. In the far tail the figures mean little and may never
  // converge, so they get none.
  constexpr std::size_t most_nodes = 700'000, most_nodes_in_far_tail = 10'000;
  QuadratureResult result =
      integrate_on_grid(posterior.target, population.transport,
                        is_in_far_tail(population.particles[0].u) ? most_nodes_in_far_tail : most_nodes);
  if (!result.converged) {
    posterior.shortfall = fmt::format("a grid of {} nodes does not resolve the posterior; use 'mcmc'", result.nodes);
  }
  posterior.grid_nodes = result.nodes;
  posterior.grid_error = result.error;
  posterior.draws = std::move(result.draws);
  posterior.transport = std::move(result.transport);
}

}  // namespace

Posterior compute_posterior(UpdatingProblem problem, const PosteriorOptions& options, RandomStream random,
                            Context& context, std::optional<FleetSurface> fleet) {
  constexpr double most_location_error = 0.3;  // In sds. More would change a risk three sds out by a factor of over 2.
  Posterior posterior{.problem = std::make_shared<const UpdatingProblem>(std::move(problem)),
                      .fleet = std::move(fleet)};
  TargetDensity& target = posterior.target = target_density_of(*posterior.problem);
  if (target.dimension == 0) {
    throw InputError("there is nothing to update: the evidence bears on no random variable or parameter");
  }
  for (const std::string& warning : posterior.problem->evidence.warnings) context.warn(warning);
  posterior.method = choose_method(*posterior.problem, target.dimension, options.method);
  if (posterior.problem->evidence.has_fleet()) {
    if (!posterior.fleet) {
      posterior.fleet = fit_fleet_surface(*posterior.problem, options.location_goal, random.child("fleet"), context);
    }
    target.fleet_log_likelihood = posterior.fleet->log_likelihood;
    posterior.location_error = std::hypot(posterior.fleet->line_error, posterior.fleet->surface_error);
  }
  context.progress("posterior", 0);
  if (posterior.method == Method::laplace) {
    by_laplace(posterior, random.child("laplace"));
  } else {
    const ParticlePopulation population = temper(target, random.child("tempering"));
    context.progress("posterior", 0.4);
    if (posterior.method == Method::grid) {
      by_quadrature(posterior, population);
    } else {
      by_mcmc(posterior, population, options, random);
    }
    const auto log_density = [](const Particle& particle) {
      return particle.log_likelihood - dot(particle.u, particle.u) / 2;
    };
    posterior.laplace = find_map(target, std::ranges::max(population.particles, {}, log_density).u, {}, {});
  }
  if (posterior.shortfall.empty() && posterior.location_error > most_location_error) {
    posterior.shortfall =
        fmt::format("the posterior's location has a numerical error of {:.2g} of its standard deviations",
                    posterior.location_error);
  }
  warn_of_conflicts(posterior, context);
  if (options.checks_normality && posterior.method == Method::laplace && posterior.laplace.converged) {
    warn_if_not_normal(posterior, context);
  }
  context.progress("posterior", 1);
  return posterior;
}

WeightedDraws draws_of_all_inputs(const Posterior& posterior, RandomStream random) {
  constexpr std::size_t sobol_draws = 16384;  // About as many as the chains give, and a power of two.
  const std::size_t updated = posterior.target.dimension, dimension = posterior.problem->dimension();
  const WeightedDraws& own = posterior.draws;
  WeightedDraws draws;
  if (posterior.method == Method::laplace) {
    draws = equally_weighted(sobol_points(sobol_draws, dimension, random));
    for (Point& point : draws.points) {
      std::ranges::transform(point, point.begin(), normal_quantile);
      point = posterior.laplace.at(point);
    }
    return draws;
  }
  if (updated == dimension) return own;
  for (std::size_t i = 0; i < own.points.size(); ++i) {
    const double copies = std::ceil(own.weights[i] * sobol_draws);
    draws.points.insert(draws.points.end(), static_cast<std::size_t>(copies), own.points[i]);
    draws.weights.resize(draws.points.size(), own.weights[i] / copies);
  }
  const std::vector<Point> rest = sobol_points(draws.points.size(), dimension - updated, random);
  for (std::size_t i = 0; i < rest.size(); ++i) {
    for (const double uniform : rest[i]) draws.points[i].push_back(normal_quantile(uniform));
  }
  return draws;
}

}  // namespace rbmo::inference
