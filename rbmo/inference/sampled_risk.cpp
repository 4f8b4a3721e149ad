#include "rbmo/inference/sampled_risk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/realisation.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::inference {
namespace {

/// The probability of failure at the point to which the transport map takes v, times that point's weight.
double weighted_failure(const UpdatingProblem& problem, const ImportanceWeights& weights, Point v) {
  const double log_prior_weight = weights.transport.apply(v), failure = Realisation(problem, v).failure_probability();
  return failure > 0 ? failure * weights.weight(v, log_prior_weight) : 0;
}

/// What a draw of the proposal contributes to the risk.
double risk_term(const UpdatingProblem& problem, const ImportanceWeights& weights, const sampling::Proposal& proposal,
                 const Point& v) {
  const double value = weighted_failure(problem, weights, v);
  return value > 0 ? value / proposal.density_ratio(v) : 0;
}

}  // namespace

double allowed_error(const Accuracy& accuracy) {
  // It keeps an interval that just meets the goal from failing the accuracy by rounding.
  constexpr double safety = 0.98;
  return safety * std::asinh(accuracy.error) / coverage_factor(accuracy.confidence);
}

sampling::Proposal fit_failure_proposal(const UpdatingProblem& problem, const ImportanceWeights& weights,
                                        RandomStream random) {
  // Peak loads or the likelihood may put most of the risk short of the limit state, so a second component lies at this
  // share of the way.
  constexpr double inner_fraction = 0.6;
  constexpr double largest_distance = 12;  // In sds. No risk that matters lies beyond it.
  constexpr double added_share = 0.1;      // For each region, since the pilot's shares ignore the likelihood.
  const std::size_t dimension = problem.dimension();
  const sampling::LimitState state{dimension, [&](std::span<const double> v) {
                                     Point u(v.begin(), v.end());
                                     weights.transport.apply(u);
                                     return Realisation(problem, u).margin();
                                   }};
  const sampling::PilotResult pilot = sampling::find_failure_regions(state, {}, random.child("pilot"));
  std::vector<sampling::Component> components = {{1, sampling::Gaussian{.mean = Point(dimension)}}};
  for (const sampling::Branch& branch : pilot.branches) {
    for (const double fraction : {1.0, inner_fraction}) {
      sampling::Gaussian around{.mean = Point(dimension)};
      add_scaled(around.mean, fraction * std::clamp(branch.distance, 0.0, largest_distance), branch.direction);
      components.push_back({fraction * (branch.share + added_share), around});
    }
  }
  const sampling::Integrands integrands{{0}, {1}, [&](const Point& v, RandomStream, std::span<double> values) {
                                          values[0] = weighted_failure(problem, weights, v);
                                        }};
  std::vector<sampling::Component> strata = sampling::mixture_strata(problem.inputs);
  for (sampling::Component& one : strata) std::get<sampling::Strata>(one.shape).direction.resize(dimension);
  const sampling::Proposal start = sampling::with_strata({dimension, components}, strata);
  return sampling::fit_proposal(integrands, start, {}, random.child("aim")).proposal;
}

WeightedDraws draw_failures(const UpdatingProblem& problem, const ImportanceWeights& weights,
                            const sampling::Proposal& proposal, RandomStream random) {
  constexpr std::size_t count = 2048;  // Enough to locate their centre to a tenth of a standard deviation.
  WeightedDraws failures{std::vector<Point>(count), std::vector<double>(count)};
  parallel_for(count, [&](std::size_t i) {
    failures.points[i] = proposal.draw(i, count, random.child(i));
    failures.weights[i] = risk_term(problem, weights, proposal, failures.points[i]);
  });
  const double total = std::accumulate(failures.weights.begin(), failures.weights.end(), 0.0);
  if (!(total > 0)) return {};
  for (double& weight : failures.weights) weight /= total;
  return failures;
}

Risk sampled_risk(const UpdatingProblem& problem, const ImportanceWeights& weights, const sampling::Proposal& proposal,
                  double numerical_error, RandomStream random, const std::function<void(double)>& progress) {
  constexpr std::size_t smallest_round = 256;  // A smaller one could not give each component of the proposal its share.
  // The proposal draws about this share of its points from the standard normal itself. Only those bound a risk for
  // which no failure was found.
  constexpr double defensive_share = 0.03;
  const double goal = allowed_error(problem.accuracy), fixed_error = std::hypot(weights.error, numerical_error);
  // Sampling is left at least half of the goal, since more samples cannot make up for a large fixed error.
  const double sampling_goal = std::sqrt(std::max(goal * goal - fixed_error * fixed_error, goal * goal / 4));
  double sum = 0, squares = 0, n = 0, sampling_error = infinity;

  sampling::RoundOptions rounds = importance_rounds(weights.most_samples);
  // A sample may cost two runs, one for its failure and one for its likelihood, so a third of the budget is safe.
  rounds.first_round = std::clamp(problem.runs_left() / 3, smallest_round, rounds.first_round);
  rounds.room = [&]() -> std::size_t {
    if (n == 0) return unlimited;
    return problem.runs_for_a_stage() < smallest_round ? 0 : problem.runs_for_a_stage();
  };
  const auto draw = [&](std::size_t first, std::size_t count) {
    std::vector<double> terms(count);
    parallel_for(count, [&](std::size_t i) {
      terms[i] =
          risk_term(problem, weights, proposal, proposal.draw(i, count, random.child("samples").child(first + i)));
    });
    for (const double term : terms) {
      sum += term;
      squares += term * term;
    }
    n += static_cast<double>(count);
  };
  sampling::until_accurate(rounds, draw, [&](std::size_t) -> sampling::ErrorCheck {
    if (squares == 0) return {.no_failure = true};
    sampling_error = std::sqrt(std::max(squares / (sum * sum) - 1 / n, 0.0));
    progress(std::min(std::pow(sampling_goal / sampling_error, 2), 1.0));
    return {sampling_error / sampling_goal};
  });

  if (squares == 0)
    return {{0, 0, -std::log1p(-problem.accuracy.confidence) / (defensive_share * n)}, "no failure was reached"};
  Risk risk{positive_estimate(sum / n, sum / n * std::hypot(sampling_error, fixed_error),
                              coverage_factor(problem.accuracy.confidence), 1),
            "", numerical_error};
  if (!(risk.pof.relative_error() <= problem.accuracy.error)) {
    risk.shortfall = fmt::format("the error is {:.2g}% and accuracy.error asks for {:g}%",
                                 100 * risk.pof.relative_error(), 100 * problem.accuracy.error);
  }
  return risk;
}

}  // namespace rbmo::inference
