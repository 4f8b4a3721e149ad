#include "sampling/automatic.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/asis.hpp"
#include "sampling/budget.hpp"
#include "sampling/clusters.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/subset.hpp"

namespace rbmo::sampling {
namespace {

constexpr double likely = 0.25;  // From here on, plain sampling is cheaper than aiming.

std::size_t level_size(std::size_t dimension, std::size_t runs) {
  return std::max<std::size_t>(100, std::min({600 + 15 * dimension, std::size_t{4000}, runs / 25}));
}

PilotResult run_pilot(const Budget& budget, const AutomaticOptions& options, RandomStream random) {
  const Budget search(options.guide.value_or(budget.state()), options.guide ? unlimited : budget.left() / 2);
  const std::size_t count = level_size(search.state().dimension, search.left());
  return find_failure_regions(search.state(), {count, 16, 1e-35, 1e-4}, random.child("pilot"));
}

// A normal with one spread along the cloud's mean and another across it: few enough numbers to fit in any dimension.
Gaussian bell_over(const std::vector<Point>& cloud) {
  Gaussian bell{.mean = centroid(cloud)};
  const std::size_t dimension = bell.mean.size(), half = cloud.size() / 2;
  // The halves differ by chance alone, which shows how much of each element of the mean is noise.
  const Point gap = moved(centroid(std::span(cloud).first(half)), -1, bell.mean);
  const double noise = dot(gap, gap) / static_cast<double>(dimension);
  if (dimension > 10) {
    for (double& x : bell.mean) x *= x * x / (x * x + 4 * noise + 1e-300);
  }
  if (norm(bell.mean) == 0) return bell;
  const Point axis = unit(bell.mean);
  double along = 0, all = 0;
  for (const Point& point : cloud) {
    const Point offset = moved(point, -1, bell.mean);
    along += std::pow(dot(offset, axis), 2) / static_cast<double>(cloud.size());
    all += dot(offset, offset) / static_cast<double>(cloud.size());
  }
  if (dimension > 1) bell.scale = std::sqrt(std::max(1e-4, (all - along) / static_cast<double>(dimension - 1)));
  bell.scale *= 1 + 0.3 / static_cast<double>(dimension);
  bell.axes = {axis};
  bell.sds = {std::max(0.75, 1.2 * std::sqrt(along))};
  return bell;
}

// Bells over the branches, and a wide normal for any that the pilot missed.
Proposal first_proposal(const PilotResult& pilot, std::size_t dimension) {
  std::vector<std::vector<Point>> clouds(pilot.branches.size());
  for (std::size_t i = 0; i < pilot.failures.size(); ++i) clouds[pilot.branch_of[i]].push_back(pilot.failures[i]);
  std::vector<Component> components;
  for (std::size_t k = 0; k < clouds.size(); ++k) {
    const Branch& branch = pilot.branches[k];
    const Gaussian bell =
        clouds[k].size() > 1 ? bell_over(clouds[k]) : Gaussian{scaled(branch.direction, branch.distance)};
    components.push_back({0.8 * std::sqrt(branch.share), bell});
    components.push_back({0.2 * std::sqrt(branch.share), Gaussian{.mean = bell.mean}});
  }
  return Proposal(dimension, std::move(components)).mixed_with(wide_normal(dimension, pilot.branches[0].distance), 0.2);
}

Proposal aim_at_failure(const LimitState& state, const PilotResult& pilot, const std::vector<Component>& strata,
                        std::size_t runs, RandomStream random) {
  const Proposal start = with_strata(first_proposal(pilot, state.dimension), strata);
  const std::size_t round = level_size(state.dimension, unlimited) + 100 * pilot.branches.size();
  if (runs < 2 * round) return start;
  std::vector<Point> centres;
  for (const Branch& branch : pilot.branches) centres.push_back(scaled(branch.direction, branch.distance));
  const LimitState search = forgiving_far_out(state);
  const Integrands failures{.figure = std::vector<std::size_t>(centres.size()),
                            .figure_shares = {1},
                            .evaluate = [&](const Point& u, RandomStream, std::span<double> values) {
                              values[nearest(centres, u)] = search.g(u) <= 0 ? 1 : 0;
                            }};
  return aim(failures, start, {round, round, std::min<std::size_t>(8, runs / round - 1), 0.3}, random).proposal;
}

// Where the pilot reached no failure, only plain samples can bound the probability.
Reliability without_failure(const Budget& budget, const Accuracy& accuracy, RandomStream random) {
  const std::size_t count = std::min(budget.left(), 10 * level_size(budget.state().dimension, unlimited));
  return monte_carlo(budget.state(), within(accuracy, count), random.child("plain"));
}

Reliability finished(Reliability result, const Budget& budget, const PilotResult& pilot) {
  result.add_earlier_runs(budget.spent() - result.runs);
  if (pilot.pof > 0) result.branches = pilot.branches;
  return result;
}

}  // namespace

Reliability automatic(const LimitState& state, const AutomaticOptions& options, RandomStream random) {
  const Budget budget(state, options.accuracy.max_model_runs.value_or(default_max_runs));
  const auto rest = [&] { return within(options.accuracy, budget.left()); };
  const PilotResult pilot = run_pilot(budget, options, random);
  if (pilot.pof == 0) return finished(without_failure(budget, options.accuracy, random), budget, pilot);
  if (pilot.pof > likely || state.dimension == 0) {
    return finished(monte_carlo(budget.state(), rest(), random.child("plain")), budget, pilot);
  }

  Proposal proposal = aim_at_failure(options.guide.value_or(budget.state()), pilot, options.strata,
                                     options.guide ? unlimited : budget.left() / 2, random.child("aim"));
  if (options.guide) proposal = with_strata(proposal, options.strata);  // The guide may know nothing of them.
  // Each level of subset simulation adds about 30 to the relative variance of one sample, and one run to its cost.
  const double levels = 1 - std::log10(pilot.pof);
  const double by_subset =
      std::max(1e5, 30 * std::pow(levels * coverage_factor(options.accuracy.confidence) / options.accuracy.error, 2));
  const bool can_fall_back = 3 * by_subset < static_cast<double>(budget.left());
  const Accuracy trial = can_fall_back ? within(options.accuracy, static_cast<std::size_t>(by_subset)) : rest();
  Reliability result = importance_sampling(budget.state(), proposal, trial, random.child("samples"));
  if (can_fall_back && result.stopped_because != StopReason::accurate) {
    result = subset_simulation(budget.state(), rest(), random.child("subset"));
  }
  return finished(std::move(result), budget, pilot);
}

Reliability stratified(const LimitState& state, const AutomaticOptions& options, RandomStream random) {
  const Budget budget(state, options.accuracy.max_model_runs.value_or(default_max_runs));
  const PilotResult pilot = run_pilot(budget, options, random);
  if (pilot.pof == 0) return finished(without_failure(budget, options.accuracy, random), budget, pilot);
  if (pilot.pof > 0.5 || state.dimension == 0) {
    const Accuracy rest = within(options.accuracy, budget.left());
    return finished(monte_carlo(budget.state(), rest, random.child("plain")), budget, pilot);
  }
  std::vector<Component> components;
  for (const Branch& branch : pilot.branches) {
    components.push_back({std::sqrt(branch.share), stratify(branch.direction, branch.distance)});
  }
  const LimitState search = forgiving_far_out(options.guide.value_or(budget.state()));
  const auto failure = [&](const std::vector<Point>& points) {
    std::vector<double> values = evaluate(search, points);
    for (double& value : values) value = value <= 0 ? 1 : 0;
    return values;
  };
  // The points that shape the allocation would bias the figure, so it comes from fresh ones.
  const std::size_t most =
      std::min(options.guide ? unlimited : budget.left() / 3, 10'000'000 / (state.dimension + 100));
  const AsisResult learnt = asis({.design = Proposal(state.dimension, components)}, failure,
                                 {.accuracy = {.error = 0.2}, .most_samples = most}, random.child("strata"));
  const Proposal design = with_strata(
      learnt.design.mixed_with(wide_normal(state.dimension, pilot.branches[0].distance), 0.1), options.strata);
  Reliability result =
      importance_sampling(budget.state(), design, within(options.accuracy, budget.left()), random.child("samples"));
  result.estimator = "asis";
  return finished(std::move(result), budget, pilot);
}

}  // namespace rbmo::sampling
