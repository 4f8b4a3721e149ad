#include "sampling/automatic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/asis.hpp"
#include "sampling/clusters.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/subset.hpp"

namespace rbmo::sampling {
namespace {

/// The samples in one level of the pilot, or one round of fitting.
std::size_t level_size(std::size_t dimension, std::size_t runs) {
  constexpr std::size_t base = 600, per_variable = 15;  // A direction takes more samples in more variables.
  constexpr std::size_t least = 100, most = 4000;       // Ten chains at least, and never more than the estimate takes.
  constexpr std::size_t levels = 25;                    // The runs must last for a pilot to a very small probability.
  return std::max(least, std::min({base + per_variable * dimension, most, runs / levels}));
}

/// On the surrogate if there is one, and otherwise on the model, with half of the runs that are left.
PilotResult run_pilot(const LimitState& model, std::size_t runs_left, const AutomaticOptions& options,
                      RandomStream random) {
  RunBudget budget(options.surrogate ? unlimited : runs_left / 2);
  // A branch with less than this share cannot move the estimate by any error that is asked for.
  const PilotOptions search{.samples_per_level = level_size(model.dimension, budget.left()),
                            .max_branches = 16,
                            .least_probability = 1e-35,
                            .least_share = 1e-4};
  return find_failure_regions(metered(options.surrogate.value_or(model), budget), search, random.child("pilot"));
}

/// A normal distribution with one spread along the points' mean and another across it. These are few enough parameters
/// to be fitted in any dimension.
Gaussian axial_gaussian(const std::vector<Point>& points) {
  constexpr std::size_t many_variables = 10;  // Beyond this, the noise in the mean's unimportant elements adds up.
  constexpr double noise_multiple = 4;        // An element that is two standard errors from 0 is halved.
  constexpr double least_variance = 1e-4;     // Keeps the density finite if the points coincide.
  // A proposal that is narrower than its target has weights of infinite variance, so both spreads are widened.
  constexpr double widening_across = 0.3, widening_along = 1.2, least_sd_along = 0.75;

  Gaussian gaussian{.mean = centroid(points)};
  const std::size_t dimension = gaussian.mean.size(), half = points.size() / 2;
  // The halves differ by chance alone, which shows how much of each element of the mean is noise.
  const Point gap = moved(centroid(std::span(points).first(half)), -1, gaussian.mean);
  const double noise = dot(gap, gap) / static_cast<double>(dimension);
  if (dimension > many_variables) {
    for (double& x : gaussian.mean) x *= x * x / (x * x + noise_multiple * noise + 1e-300);
  }
  if (norm(gaussian.mean) == 0) return gaussian;
  const Point axis = unit(gaussian.mean);
  double along = 0, all = 0;
  for (const Point& point : points) {
    const Point offset = moved(point, -1, gaussian.mean);
    along += std::pow(dot(offset, axis), 2) / static_cast<double>(points.size());
    all += dot(offset, offset) / static_cast<double>(points.size());
  }
  if (dimension > 1) {
    gaussian.scale = std::sqrt(std::max(least_variance, (all - along) / static_cast<double>(dimension - 1)));
  }
  gaussian.scale *= 1 + widening_across / static_cast<double>(dimension);
  gaussian.axes = {axis};
  gaussian.sds = {std::max(least_sd_along, widening_along * std::sqrt(along))};
  return gaussian;
}

/// Normal distributions over the branches, and a wide one for any branch that the pilot missed.
Proposal first_proposal(const PilotResult& pilot, std::size_t dimension) {
  // Within a branch, a unit normal keeps the weights bounded where the fitted one is too narrow.
  constexpr double fitted_share = 0.8, unit_share = 0.2;
  constexpr double wide_share = 0.2;  // This is the last search for a missed branch.
  std::vector<std::vector<Point>> failures(pilot.branches.size());
  for (std::size_t i = 0; i < pilot.failures.size(); ++i) failures[pilot.branch_of[i]].push_back(pilot.failures[i]);
  std::vector<Component> components;
  for (std::size_t k = 0; k < failures.size(); ++k) {
    const Branch& branch = pilot.branches[k];
    const Gaussian fitted =
        failures[k].size() > 1 ? axial_gaussian(failures[k]) : Gaussian{scaled(branch.direction, branch.distance)};
    components.push_back({fitted_share * std::sqrt(branch.share), fitted});
    components.push_back({unit_share * std::sqrt(branch.share), Gaussian{.mean = fitted.mean}});
  }
  return Proposal(dimension, std::move(components))
      .mixed_with(wide_normal(dimension, pilot.branches[0].distance), wide_share);
}

Proposal fit_to_failures(const LimitState& state, const PilotResult& pilot, const std::vector<Component>& strata,
                         std::size_t runs, RandomStream random) {
  constexpr std::size_t samples_per_branch = 100;  // Each branch has components of its own to fit.
  constexpr std::size_t most_rounds = 8;           // A fit that needs more is left to subset simulation.
  constexpr double defensive_share = 0.3;          // The first proposal rests on the pilot, so it is worth keeping.
  const Proposal start = with_strata(first_proposal(pilot, state.dimension), strata);
  const std::size_t round = level_size(state.dimension, unlimited) + samples_per_branch * pilot.branches.size();
  if (runs < 2 * round) return start;
  std::vector<Point> centres;
  for (const Branch& branch : pilot.branches) centres.push_back(scaled(branch.direction, branch.distance));
  const LimitState search = remote_errors_as_safe(state);
  const Integrands failures{.figure = std::vector<std::size_t>(centres.size()),
                            .figure_shares = {1},
                            .evaluate = [&](const Point& u, RandomStream, std::span<double> values) {
                              values[nearest(centres, u)] = search.g(u) <= 0 ? 1 : 0;
                            }};
  const ImportanceOptions options{.first_samples = round,
                                  .round_samples = round,
                                  .most_rounds = std::min(most_rounds, runs / round - 1),
                                  .defensive_share = defensive_share};
  return fit_proposal(failures, start, options, random).proposal;
}

/// Where the pilot reached no failure, only plain samples can bound the probability.
Reliability bound_without_failure(const LimitState& model, const Accuracy& accuracy, RandomStream random) {
  constexpr std::size_t levels = 10;  // It costs about as much as the pilot did.
  const std::size_t count = std::min(*accuracy.max_model_runs, levels * level_size(model.dimension, unlimited));
  return monte_carlo(model, within(accuracy, count), random.child("plain"));
}

/// About how many runs subset simulation would take.
double subset_cost(double pof, const Accuracy& accuracy) {
  constexpr double variance_per_level = 30;  // What a level adds to the relative variance of one sample.
  constexpr double least_cost = 1e5;         // The least count of passes takes this many.
  const double levels = 1 - std::log10(pof);
  return std::max(least_cost,
                  variance_per_level * std::pow(levels * coverage_factor(accuracy.confidence) / accuracy.error, 2));
}

Reliability with_pilot(Reliability result, const RunBudget& budget, const PilotResult& pilot) {
  result.add_earlier_runs(budget.spent() - result.runs);
  if (pilot.pof > 0) result.branches = pilot.branches;
  return result;
}

}  // namespace

Reliability automatic(const LimitState& state, const AutomaticOptions& options, RandomStream random) {
  constexpr double likely = 0.25;  // Above this probability, plain sampling is cheaper than fitting a proposal.
  RunBudget budget(options.accuracy.max_model_runs.value_or(default_max_runs));
  const LimitState model = metered(state, budget);
  const auto rest = [&] { return within(options.accuracy, budget.left()); };
  const PilotResult pilot = run_pilot(model, budget.left(), options, random);
  if (pilot.pof == 0) return with_pilot(bound_without_failure(model, rest(), random), budget, pilot);
  if (pilot.pof > likely || state.dimension == 0) {
    return with_pilot(monte_carlo(model, rest(), random.child("plain")), budget, pilot);
  }

  Proposal proposal = fit_to_failures(options.surrogate.value_or(model), pilot, options.strata,
                                      options.surrogate ? unlimited : budget.left() / 2, random.child("aim"));
  if (options.surrogate) proposal = with_strata(proposal, options.strata);  // It may show no failure in them.
  // Importance sampling gets as many runs as subset simulation would take, if that leaves twice as many for the latter.
  const double by_subset = subset_cost(pilot.pof, options.accuracy);
  const bool can_fall_back = 3 * by_subset < static_cast<double>(budget.left());
  const Accuracy trial = can_fall_back ? within(options.accuracy, static_cast<std::size_t>(by_subset)) : rest();
  Reliability result = importance_sampling(model, proposal, trial, random.child("samples"));
  if (can_fall_back && result.stopped_because != StopReason::accurate) {
    result = subset_simulation(model, {.accuracy = rest()}, random.child("subset"));
  }
  return with_pilot(std::move(result), budget, pilot);
}

Reliability stratified(const LimitState& state, const AutomaticOptions& options, RandomStream random) {
  constexpr double likely = 0.5;            // Above this probability, the pilot looks for no branches.
  constexpr double allocation_error = 0.2;  // Neyman's allocation is flat near its optimum, so a rough one serves.
  constexpr double wide_share = 0.1;        // For a branch that the pilot missed.
  // The memory for the points, in doubles, of which each point takes its dimension and some overhead.
  constexpr std::size_t most_doubles = 10'000'000, overhead = 100;

  RunBudget budget(options.accuracy.max_model_runs.value_or(default_max_runs));
  const LimitState model = metered(state, budget);
  const auto rest = [&] { return within(options.accuracy, budget.left()); };
  const PilotResult pilot = run_pilot(model, budget.left(), options, random);
  if (pilot.pof == 0) return with_pilot(bound_without_failure(model, rest(), random), budget, pilot);
  if (pilot.pof > likely || state.dimension == 0) {
    return with_pilot(monte_carlo(model, rest(), random.child("plain")), budget, pilot);
  }
  std::vector<Component> components;
  for (const Branch& branch : pilot.branches) {
    components.push_back({std::sqrt(branch.share), stratify(branch.direction, branch.distance)});
  }
  const LimitState search = remote_errors_as_safe(options.surrogate.value_or(model));
  const auto failure = [&](const std::vector<Point>& points) {
    std::vector<double> values = evaluate(search, points);
    for (double& value : values) value = value <= 0 ? 1 : 0;
    return values;
  };
  // The points that shape the allocation would bias the estimate. They get a third of the runs, and fresh ones make it.
  const std::size_t most =
      std::min(options.surrogate ? unlimited : budget.left() / 3, most_doubles / (state.dimension + overhead));
  constexpr double neyman_share = 0.75;
  const Proposal strata =
      allocated(Proposal(state.dimension, components), failure,
                {.accuracy = {.error = allocation_error}, .most_samples = most}, neyman_share, random.child("strata"));
  const Proposal design = with_strata(
      strata.mixed_with(wide_normal(state.dimension, pilot.branches[0].distance), wide_share), options.strata);
  Reliability result = importance_sampling(model, design, rest(), random.child("samples"));
  result.estimator = "asis";
  return with_pilot(std::move(result), budget, pilot);
}

}  // namespace rbmo::sampling
