#include "rbmo/updating/posterior_risk.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/updating/far_out.hpp"
#include "rbmo/updating/part.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/form.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::updating {
namespace {

constexpr std::size_t largest_round = 1 << 17;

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

Weigher normalise(const Posterior& posterior, double goal, RandomStream random) {
  const Problem& problem = *posterior.problem;
  Weigher weigher{posterior.target, posterior.transport};
  std::size_t most = weigher.most_samples = most_samples_near(posterior.peak.normal.mean);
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

Risk first_order_risk(const Problem& problem, const std::function<Point(View)>& place) {
  const sampling::LimitState state{problem.inputs.dimension(),
                                   [&](View v) { return Part(problem, place(v)).margin(); }};
  const double step = problem.model && problem.model->traits().runs_program ? 0.02 : 1e-3;
  sampling::FormResult result = sampling::form(state, {.further_starts = 0, .difference_step = step});
  if (!result.found) result = sampling::form(state, {.difference_step = step});
  if (!result.found) return {{std::nan("")}, "FORM found no design point; use 'mcmc'"};
  return {{normal_cdf(-result.beta)}};
}

sampling::Proposal aim_at_failures(const Problem& problem, const Weigher& weigher,
                                   const std::function<double(const Point&)>& integrand, RandomStream random) {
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
  const sampling::Integrands integrands{
      {0}, {1}, [&](const Point& v, RandomStream, std::span<double> values) { values[0] = integrand(v); }};
  return sampling::aim(integrands, {dimension, components}, {}, random.child("aim")).proposal;
}

Risk sampled_risk(const Problem& problem, const Weigher& weigher, double location_error, RandomStream random,
                  const std::function<void(double)>& progress) {
  const auto integrand = [&](const Point& v) {
    Point u = v;
    const double log_prior_weight = weigher.transport.move(u), failure = Part(problem, u).failure();
    return failure > 0 ? failure * weigher.weight(u, log_prior_weight) : 0;
  };
  const sampling::Proposal proposal = aim_at_failures(problem, weigher, integrand, random);
  const double factor = coverage_factor(problem.accuracy.confidence);
  const double goal = allowed_error(problem.accuracy);

  double sum = 0, squares = 0, sampling_error = infinity, fixed_error = 0, leverage = 0;
  Point centre(weigher.target.dimension);
  std::size_t count = 0;
  for (std::size_t round = 8192; round > 0;) {
    Rows terms(round);
    parallel_for(round, [&](std::size_t i) {
      terms[i] = proposal.draw(i, round, random.child("samples").child(count + i));
      const double value = integrand(terms[i]), term = value > 0 ? value / proposal.density_ratio(terms[i]) : 0;
      terms[i].resize(centre.size());
      terms[i].push_back(term);
    });
    for (const Point& term : terms) {
      sum += term.back();
      squares += term.back() * term.back();
      add_scaled(centre, term.back(), term);
    }
    count += round;
    if (squares == 0) break;
    sampling_error = std::sqrt(std::max(squares / (sum * sum) - 1 / static_cast<double>(count), 0.0));
    // To move the posterior by d standard deviations changes ln pof by d times the failures' mean place in it.
    leverage = norm(centre) / sum;
    fixed_error = std::hypot(weigher.error, leverage * location_error);
    const double own_goal = std::sqrt(std::max(goal * goal - fixed_error * fixed_error, goal * goal / 4));
    progress(std::min(std::pow(own_goal / sampling_error, 2), 1.0));
    round =
        std::min({next_round(count, sampling_error, own_goal), weigher.most_samples - count, problem.runs_left() / 4});
    if (sampling_error <= own_goal || round < 256) round = 0;
  }
  const auto n = static_cast<double>(count);
  if (squares == 0) return {{0, 0, -std::log1p(-problem.accuracy.confidence) / (0.03 * n)}, "no failure was reached"};
  Risk risk{positive_estimate(sum / n, sum / n * std::hypot(sampling_error, fixed_error), factor, 1), "", leverage};
  if (risk.pof.relative_error() > problem.accuracy.error) {
    risk.shortfall = fmt::format("the error is {:.2g}% and accuracy.error asks for {:g}%",
                                 100 * risk.pof.relative_error(), 100 * problem.accuracy.error);
  }
  return risk;
}

}  // namespace

Risk posterior_risk(const Posterior& posterior, RandomStream random, Monitor& monitor) {
  const Problem& problem = *posterior.problem;
  if (const auto seen = problem.evidence.last_seen();
      seen && *seen >= problem.service->life && !problem.has_random_peaks()) {
    monitor.warn("the part was seen whole at or after the end of its service life, so its risk within that life is 0");
    return {{0, 0, 0}};
  }
  if (posterior.method == Method::laplace)
    return first_order_risk(problem, [&](View v) { return posterior.peak.at(v); });
  const Weigher weigher = normalise(posterior, problem.accuracy.error / 8, random.child("normalisation"));
  return sampled_risk(problem, weigher, posterior.location_error, random,
                      [&](double fraction) { monitor.progress("posterior risk", fraction); });
}

Risk prior_risk(const Posterior& posterior, RandomStream random, Monitor& monitor) {
  if (posterior.method == Method::laplace) {
    return first_order_risk(*posterior.problem, [](View v) { return Point(v.begin(), v.end()); });
  }
  return sampled_risk(*posterior.problem, {}, 0, random,
                      [&](double fraction) { monitor.progress("prior risk", fraction); });
}

Learnt learn_with_risk(const Problem& problem, UpdateOptions options, double share, RandomStream random,
                       Monitor& monitor) {
  const auto attempt = [&] {
    Learnt learnt{learn(problem, options, random, monitor)};
    if (problem.has_risk()) learnt.risk = posterior_risk(learnt.posterior, random.child("posterior risk"), monitor);
    return learnt;
  };
  Learnt first = attempt();
  const double allowed = share * allowed_error(problem.accuracy), leverage = first.risk ? first.risk->leverage : 0;
  if (leverage * first.posterior.location_error <= allowed || problem.accuracy.max_model_runs) return first;
  options.location_goal = 0.85 * allowed / leverage;
  return attempt();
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

}  // namespace rbmo::updating
