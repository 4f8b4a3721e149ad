#include "kriging/ram.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kriging/training.hpp"

namespace rbmo::kriging {
namespace {

using sampling::Point;

/// Errors matter most where g is near 0: a point at the median of |g| counts half.
std::vector<double> importance_of(const std::vector<double>& values) {
  std::vector<double> sizes;
  for (const double value : values) sizes.push_back(std::abs(value));
  std::ranges::sort(sizes);
  const double scale = sizes[sizes.size() / 2];
  std::vector<double> importance;
  for (const double value : values) importance.push_back(scale > 0 ? 1 / (1 + std::pow(value / scale, 2)) : 1);
  return importance;
}

Validation validate(const sampling::LimitState& state, const GaussianProcess& process, const CandidatePoints& fresh,
                    const std::vector<double>& known, std::size_t count) {
  // Half are taken as they come, and half from the tenth of the rest that is nearest to the limit state.
  const std::vector<double> means = process.means(fresh.points);
  std::vector<std::size_t> order(means.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rest = order.begin() + static_cast<std::ptrdiff_t>(count / 2);
  std::ranges::stable_sort(rest, order.end(), {}, [&](std::size_t i) { return std::abs(means[i]); });
  std::sort(rest, rest + std::ssize(order) / 10);
  Validation validation;
  std::vector<Point> points;
  for (std::size_t i = 0; i < count; ++i) {
    points.push_back(fresh.points[order[i]]);
    validation.predicted.push_back(means[order[i]]);
  }
  validation.truth = evaluate(state, points);
  double squares = 0, agreed = 0;
  for (std::size_t i = 0; i < count; ++i) {
    validation.truth[i] = made_finite(validation.truth[i], known);
    squares += std::pow(validation.truth[i] - validation.predicted[i], 2);
    agreed += (validation.truth[i] <= 0) == (validation.predicted[i] <= 0);
  }
  validation.rms_error = std::sqrt(squares / static_cast<double>(count));
  validation.sign_agreement = agreed / static_cast<double>(count);
  return validation;
}

}  // namespace

RamResult train_near_limit_state(const sampling::LimitState& state, const RamOptions& options, RandomStream random) {
  constexpr int fit_steps = 15;                     // Each refit starts from the last, so a short search is enough.
  constexpr std::size_t least_stable_rounds = 2;    // One round may leave the probability as it is by chance.
  constexpr std::size_t candidates_per_check = 20;  // The tenth of them nearest to g = 0 then holds enough to check.
  // The pilot runs in every round, and only says where to put candidates, so it is rough.
  constexpr sampling::PilotOptions pilot_options{.samples_per_level = 300, .least_share = 1e-3};
  const std::size_t dimension = state.dimension;
  // The design must fix a linear trend with points to spare. More variables also take more points in each round.
  const std::size_t design_size = std::max<std::size_t>(20, std::min(2 * dimension + 10, dimension + 50));
  const std::size_t batch = std::clamp<std::size_t>(dimension / 2, 6, 20);
  const std::size_t candidate_count = std::max<std::size_t>(1000, 30 * dimension);

  const std::size_t checks = std::min(options.validation_runs, options.max_runs / 5);
  RunBudget budget(std::max<std::size_t>(1, options.max_runs - checks));
  const sampling::LimitState model = sampling::remote_errors_as_safe(metered(state, budget));
  // At least a quarter of the runs is left for the adaptive rounds.
  sampling::EvaluatedPoints known = initial_design(model, std::min(design_size, budget.left() - budget.left() / 4),
                                                   budget.left(), random.child("design"));
  const auto fit = [&] { return FitOptions{.importance = importance_of(known.values), .max_steps = fit_steps}; };
  GaussianProcess process(known.points, known.values, fit());

  RamResult result;
  sampling::PilotResult pilot;
  std::size_t stable_rounds = 0;
  for (std::size_t round = 0; round < options.max_rounds && budget.left() > 0 && !result.converged; ++round) {
    const RandomStream stream = random.child(round);
    pilot = find_failure_regions(as_limit_state(process, dimension), pilot_options, stream.child("pilot"));
    const CandidatePoints candidates =
        draw_candidates(pilot.branches, dimension, candidate_count, stream.child("candidates"));
    const double before = candidates.failing(process.means(candidates.points));
    const std::vector<Point> points = most_uncertain(process, candidates, std::min(batch, budget.left()));
    const std::vector<double> values = evaluate(model, points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      known.add(points[i], made_finite(values[i], known.values));
      process.add(points[i], known.values.back());
    }
    process.refit(fit());
    // On the same candidates, so that the change is the surrogate's and not the sample's.
    const double after = candidates.failing(process.means(candidates.points));
    if (round == 0) result.pof_history.push_back(std::min(before, 1.0));
    result.pof_history.push_back(std::min(after, 1.0));
    stable_rounds = std::abs(after - before) <= options.tolerance * after ? stable_rounds + 1 : 0;
    result.converged = stable_rounds >= least_stable_rounds;
  }

  if (checks > 0) {
    const CandidatePoints fresh =
        draw_candidates(pilot.branches, dimension, candidates_per_check * checks, random.child("validation"));
    result.validation = validate(sampling::remote_errors_as_safe(state), process, fresh, known.values, checks);
  }
  result.surrogate = as_limit_state(process, dimension);
  result.points = std::move(known.points);
  result.values = std::move(known.values);
  return result;
}

}  // namespace rbmo::kriging
