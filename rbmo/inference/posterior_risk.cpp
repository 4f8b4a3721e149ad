#include "rbmo/inference/posterior_risk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/far_out.hpp"
#include "rbmo/inference/numerical_error.hpp"
#include "rbmo/inference/part.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/form.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t largest_round = 1 << 17;
/// A pilot and the rounds that aim at the failures take up to about half of this.
constexpr std::size_t runs_for_a_search = 60'000;
/// A check that needs more samples than this has met a posterior that is nothing like Laplace's.
constexpr std::size_t most_check_samples = 1 << 16;
/// Each refinement of the posterior can move the risk farther out, but seldom more than twice.
constexpr std::size_t most_refinements = 4;

/// Far out, the figures mean little and may never settle, so they get little time.
std::size_t most_samples_near(View centre) { return is_far_out(centre) ? 1 << 15 : 1 << 23; }

/// Importance weights of a transport's draws, with a mean of 1.
struct Weigher {
  Target target;
  Transport transport;
  double log_mean = 0;
  double error = 0;  // Of that mean, relative.
  std::size_t most_samples = most_samples_near({});

  [[nodiscard]] double weight(View u, double log_prior_weight) const {
    return log_prior_weight < -1e6 ? 0 : std::exp(log_prior_weight + target.log_likelihood(u) - log_mean);
  }
};

/// The relative standard error that meets the accuracy.
double allowed_error(const Accuracy& accuracy) {
  return 0.98 * std::asinh(accuracy.error) / coverage_factor(accuracy.confidence);
}

/// The size of the next round, for an error that falls with the root of the count.
std::size_t next_round(std::size_t count, double error, double goal) {
  const double wanted = 1.1 * static_cast<double>(count) * (std::pow(error / goal, 2) - 1);
  return static_cast<std::size_t>(std::clamp(wanted, 2048.0, static_cast<double>(std::min(4 * count, largest_round))));
}

Weigher normalise(const Posterior& posterior, double goal, RandomStream random,
                  std::size_t limit = sampling::unlimited) {
  const UpdatingProblem& problem = *posterior.problem;
  Weigher weigher{posterior.target, posterior.transport};
  std::size_t most = weigher.most_samples = std::min(limit, most_samples_near(posterior.peak.normal.mean));
  if (weigher.target.residuals && problem.model) {
    most = std::clamp<std::size_t>(problem.runs_left() / 4, 16, problem.model->traits().runs_program ? 512 : most);
  }
  // The transport's core has a known mean, so only the posterior's departure from it is left to chance.
  Point sums(2);
  Rows products = zero_rows(2, 2);
  double mean = 1;
  for (std::size_t count = 0, round = std::min<std::size_t>(8192, most); round > 0;) {
    Rows pairs(round);
    parallel_for(round, [&](std::size_t i) {
      Point u = random.child(count + i).normals(weigher.target.dimension);
      const double core = weigher.transport.core_weight(u), log_weight = weigher.transport.move(u);
      pairs[i] = {log_weight + weigher.target.log_likelihood(u), core - 1};
    });
    if (count == 0) weigher.log_mean = std::ranges::max(pairs)[0];
    for (Point& pair : pairs) {
      pair[0] = std::exp(std::min(pair[0] - weigher.log_mean, 300.0));
      add_scaled(sums, 1, pair);
      add_outer(products, 1, pair);
    }
    count += round;
    const auto n = static_cast<double>(count);
    Rows scatter = products;
    add_outer(scatter, -1 / n, sums);
    const double slope = scatter[0][1] / scatter[1][1];
    mean = std::max(sums[0] - slope * sums[1], sums[0] / 2) / n;
    weigher.error = std::sqrt(std::max(scatter[0][0] - slope * scatter[0][1], 0.0) / (n * (n - 2))) / mean;
    round = weigher.error <= goal ? 0 : std::min(next_round(count, weigher.error, goal), most - count);
  }
  weigher.log_mean += std::log(mean);
  return weigher;
}

Risk first_order_risk(const UpdatingProblem& problem, const std::function<Point(View)>& place) {
  const sampling::LimitState state{problem.inputs.dimension(),
                                   [&](View v) { return Part(problem, place(v)).margin(); }};
  const double step = problem.model && problem.model->traits().runs_program ? 0.02 : 1e-3;
  sampling::FormResult result = sampling::form(state, {.further_starts = 0, .difference_step = step});
  if (!result.found) result = sampling::form(state, {.difference_step = step});
  if (!result.found) return {{std::nan("")}, "FORM found no design point; use 'mcmc'"};
  return {.pof = {normal_cdf(-result.beta)}, .design_point = place(result.design_point)};
}

/// The probability of failure at a point that the transport has yet to move, times that point's weight.
double weighted_failure(const UpdatingProblem& problem, const Weigher& weigher, Point u) {
  const double log_prior_weight = weigher.transport.move(u), failure = Part(problem, u).failure();
  return failure > 0 ? failure * weigher.weight(u, log_prior_weight) : 0;
}

sampling::Proposal aim_at_failures(const UpdatingProblem& problem, const Weigher& weigher, RandomStream random) {
  const std::size_t dimension = problem.inputs.dimension();
  const sampling::LimitState state{dimension, [&](View v) {
                                     Point u(v.begin(), v.end());
                                     weigher.transport.move(u);
                                     return Part(problem, u).margin();
                                   }};
  const sampling::PilotResult pilot = sampling::find_failure_regions(state, {}, random.child("pilot"));
  std::vector<sampling::Component> components = {{1, sampling::Gaussian{.mean = Point(dimension)}}};
  for (const sampling::Branch& branch : pilot.branches) {
    // Short of the limit state as well, where peak loads or the likelihood may put most of the risk.
    for (const double reach : {1.0, 0.6}) {
      sampling::Gaussian around{.mean = Point(dimension)};
      add_scaled(around.mean, reach * std::clamp(branch.distance, 0.0, 12.0), branch.direction);
      components.push_back({reach * (branch.share + 0.1), around});
    }
  }
  const sampling::Integrands integrands{{0}, {1}, [&](const Point& v, RandomStream, std::span<double> values) {
                                          values[0] = weighted_failure(problem, weigher, v);
                                        }};
  const sampling::Proposal start =
      sampling::with_strata({dimension, components}, sampling::mixture_strata(problem.inputs));
  return sampling::aim(integrands, start, {}, random.child("aim")).proposal;
}

/// Where the risk comes from, as weighted points of the proposal.
Draws failures_of(const UpdatingProblem& problem, const Weigher& weigher, const sampling::Proposal& proposal,
                  RandomStream random) {
  constexpr std::size_t count = 2048;  // Enough to place their centre to a tenth of a standard deviation.
  Draws failures{Rows(count), std::vector<double>(count)};
  parallel_for(count, [&](std::size_t i) {
    const Point& v = failures.points[i] = proposal.draw(i, count, random.child(i));
    const double value = weighted_failure(problem, weigher, v);
    failures.weights[i] = value > 0 ? value / proposal.density_ratio(v) : 0;
  });
  const double total = std::accumulate(failures.weights.begin(), failures.weights.end(), 0.0);
  if (!(total > 0)) return {};
  for (double& weight : failures.weights) weight /= total;
  return failures;
}

Risk sampled_risk(const UpdatingProblem& problem, const Weigher& weigher, const sampling::Proposal& proposal,
                  double numerical_error, RandomStream random, const std::function<void(double)>& progress) {
  const double factor = coverage_factor(problem.accuracy.confidence), goal = allowed_error(problem.accuracy);
  const double fixed_error = std::hypot(weigher.error, numerical_error);
  const double own_goal = std::sqrt(std::max(goal * goal - fixed_error * fixed_error, goal * goal / 4));
  double sum = 0, squares = 0, sampling_error = infinity;
  std::size_t count = 0;
  for (std::size_t round = std::clamp<std::size_t>(problem.runs_left() / 3, 256, 8192); round > 0;) {
    std::vector<double> terms(round);
    parallel_for(round, [&](std::size_t i) {
      const Point v = proposal.draw(i, round, random.child("samples").child(count + i));
      const double value = weighted_failure(problem, weigher, v);
      terms[i] = value > 0 ? value / proposal.density_ratio(v) : 0;
    });
    for (const double term : terms) {
      sum += term;
      squares += term * term;
    }
    count += round;
    if (squares == 0) break;
    sampling_error = std::sqrt(std::max(squares / (sum * sum) - 1 / static_cast<double>(count), 0.0));
    progress(std::min(std::pow(own_goal / sampling_error, 2), 1.0));
    round =
        std::min({next_round(count, sampling_error, own_goal), weigher.most_samples - count, problem.runs_left() / 4});
    if (sampling_error <= own_goal || round < 256) round = 0;
  }

  const auto n = static_cast<double>(count);
  if (squares == 0) return {{0, 0, -std::log1p(-problem.accuracy.confidence) / (0.03 * n)}, "no failure was reached"};
  Risk risk{positive_estimate(sum / n, sum / n * std::hypot(sampling_error, fixed_error), factor, 1), "",
            numerical_error};
  if (risk.pof.relative_error() > problem.accuracy.error) {
    risk.shortfall = fmt::format("the error is {:.2g}% and accuracy.error asks for {:g}%",
                                 100 * risk.pof.relative_error(), 100 * problem.accuracy.error);
  }
  return risk;
}

NumericalError error_at_failures(const Posterior& posterior, const Weigher& weigher, const sampling::Proposal& proposal,
                                 double allowed, RandomStream random) {
  if (!posterior.fleet && posterior.tilt_error == 0) return {};
  const Draws failures = failures_of(*posterior.problem, weigher, proposal, random.child("failures"));
  return failures.points.empty() ? NumericalError()
                                 : numerical_error(posterior, {failures}, allowed, random.child("check"));
}

}  // namespace

Risk prior_risk(const Posterior& posterior, RandomStream random, Context& context) {
  const UpdatingProblem& problem = *posterior.problem;
  if (posterior.method == Method::laplace)
    return first_order_risk(problem, [](View v) { return Point(v.begin(), v.end()); });
  return sampled_risk(problem, {}, aim_at_failures(problem, {}, random), 0, random,
                      [&](double fraction) { context.progress("prior risk", fraction); });
}

sampling::ApproximationCheck check_first_order(const Posterior& posterior, const Risk& risk, bool of_prior,
                                               RandomStream random) {
  UpdatingProblem problem = *posterior.problem;
  const bool is_affordable = problem.accuracy.max_model_runs || !problem.model || !problem.model->traits().runs_program;
  if (!is_affordable || problem.runs_left() < sampling::least_check_runs) return {};
  problem.accuracy.error = std::max(problem.accuracy.error, 0.05);
  const std::size_t before = problem.model_runs();
  sampling::ApproximationCheck check;
  try {
    Weigher weigher =
        of_prior ? Weigher()
                 : normalise(posterior, problem.accuracy.error / 4, random.child("normalisation"), most_check_samples);
    weigher.most_samples = std::min(weigher.most_samples, most_check_samples);
    sampling::Proposal proposal;
    if (problem.runs_left() >= runs_for_a_search) {
      proposal = aim_at_failures(problem, weigher, random);
    } else {
      sampling::FormResult form;
      form.design_point = risk.design_point;
      std::ranges::copy(weigher.transport.invert(risk.design_point), form.design_point.begin());
      form.beta = norm(form.design_point);
      proposal = sampling::around_design_points(form);
    }
    const double error = of_prior || problem.runs_left() < runs_for_a_search
                             ? 0
                             : error_at_failures(posterior, weigher, proposal, infinity, random).error;
    const Risk sampled = sampled_risk(problem, weigher, proposal, error, random, [](double) {});
    if (sampled.pof.value > 0) check.pof = sampled.pof;
  } catch (const ModelError&) {
    check.pof.reset();  // The samples go farther out than FORM did. The figure is then reported as not checked.
  } catch (const TargetError&) {
    check.pof.reset();
  }
  check.runs = problem.model_runs() - before;
  return check;
}

PosteriorWithRisk learn_with_risk(const UpdatingProblem& problem, PosteriorOptions options, double share,
                                  RandomStream random, Context& context) {
  Posterior posterior = learn(problem, options, random, context);
  if (!problem.has_risk()) return {posterior};
  if (const auto seen = problem.evidence.last_seen();
      seen && *seen >= problem.service->life && !problem.has_random_peaks()) {
    context.warn("the part was seen whole at or after the end of its service life, so its risk within that life is 0");
    return {posterior, Risk{{0, 0, 0}}};
  }
  if (posterior.method == Method::laplace) {
    return {posterior, first_order_risk(problem, [&](View v) { return posterior.peak.at(v); })};
  }

  const double allowed = share * allowed_error(problem.accuracy);
  const RandomStream stream = random.child("posterior risk");
  for (std::size_t round = 0;; ++round) {
    const Weigher weigher = normalise(posterior, problem.accuracy.error / 8, stream.child("normalisation"));
    const sampling::Proposal proposal = aim_at_failures(problem, weigher, stream);
    const bool may_refine = round < most_refinements && problem.runs_left() >= 2 * runs_for_a_search;
    NumericalError found =
        error_at_failures(posterior, weigher, proposal, may_refine ? allowed : infinity, stream.child(round));
    const double tilt_goal = 0.85 * posterior.tilt_error * allowed / found.tilt_error;
    const bool needs_tilt = may_refine && found.tilt_error > allowed && tilt_goal < 0.8 * options.location_goal;
    if (!found.refined && !needs_tilt) {
      if (!found.warning.empty()) context.warn(found.warning);
      return {posterior, sampled_risk(problem, weigher, proposal, found.error, stream,
                                      [&](double fraction) { context.progress("posterior risk", fraction); })};
    }
    if (needs_tilt) options.location_goal = tilt_goal;
    posterior = learn(problem, options, random, context, found.refined ? std::move(found.refined) : posterior.fleet);
  }
}

PosteriorMap map_of(const Posterior& posterior, double goal, RandomStream random) {
  // The target refers to the problem, so the map keeps that alive.
  return [weigher = std::make_shared<const Weigher>(normalise(posterior, goal, random)),
          problem = posterior.problem](Point& u) { return weigher->weight(u, weigher->transport.move(u)); };
}

PosteriorMap normal_map_of(const Posterior& posterior) {
  return [transport = Transport(posterior.peak.normal, posterior.target.leading)](Point& u) {
    const double weight = transport.core_weight(u);
    transport.move(u);
    return weight;
  };
}

}  // namespace rbmo::inference
