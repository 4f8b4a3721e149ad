#include "sampling/subset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampling/monte_carlo.hpp"
#include "sampling/subset_pass.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::sampling {
namespace {

/// An even count, since a pass works in two halves.
std::size_t samples_per_level(const SubsetOptions& options, std::size_t runs) {
  constexpr std::size_t typical_levels = 4;  // The budget should last for the least passes through this many.
  constexpr std::size_t least_half = 50;     // It leaves five seeds to each half.
  const std::size_t affordable_half = runs / (2 * typical_levels * std::max<std::size_t>(options.least_passes, 1));
  return 2 * std::max(least_half, std::min(affordable_half, options.samples_per_level / 2));
}

Estimate mean_of_passes(const std::vector<double>& passes, double confidence) {
  constexpr std::size_t least_for_interval = 3;  // Two may agree by chance.
  const auto count = static_cast<double>(passes.size());
  const double mean = std::accumulate(passes.begin(), passes.end(), 0.0) / count;
  if (passes.size() < least_for_interval || mean == 0) return {mean, 0, 1};
  double scatter = 0;  // Relative to the mean, whose square might underflow.
  for (const double pass : passes) scatter += std::pow(pass / mean - 1, 2);
  return positive_estimate(mean, mean * std::sqrt(scatter / (count * (count - 1))),
                           coverage_factor(confidence, count - 1), 1);
}

}  // namespace

Reliability subset_simulation(const LimitState& state, const SubsetOptions& options, RandomStream random) {
  const Accuracy& accuracy = options.accuracy;
  RunBudget budget(accuracy.max_model_runs.value_or(default_max_runs));
  const LimitState model = metered(state, budget);
  const std::size_t per_level = samples_per_level(options, budget.left());
  if (budget.left() < per_level) return monte_carlo(state, accuracy, random);
  const SubsetPass first =
      subset_pass(model, {.samples_per_level = per_level, .max_runs = budget.left()}, random.child("levels"));
  Reliability result{.pof = {first.pof, 0, 1}, .estimator = "subset"};
  if (first.pof == 0 && !first.out_of_runs) {
    // The first level is a plain sample, which bounds the probability.
    result.pof = binomial_estimate(0, static_cast<double>(per_level), accuracy.confidence);
    result.stopped_because = StopReason::no_failure;
  } else if (first.thresholds.empty() && budget.left() > 0) {  // With one level, it is plain sampling.
    result = monte_carlo(model, within(accuracy, budget.left()), random.child("plain"));
    result.add_earlier_runs(per_level);
  } else {
    // Each sample of the loop is a whole pass.
    const SubsetPassOptions fixed_levels{.samples_per_level = per_level, .thresholds = first.thresholds};
    const std::size_t runs_per_pass = (first.thresholds.size() + 1) * per_level;
    std::vector<double> passes;
    const auto add_pass = [&](std::size_t index, std::size_t /*count*/) {
      passes.push_back(subset_pass(model, fixed_levels, random.child(index)).pof);
    };
    const auto check = [&](std::size_t total) {
      result.pof = mean_of_passes(passes, accuracy.confidence);
      result.history.push_back({budget.spent(), result.pof});
      return ErrorCheck{.ratio = result.pof.relative_error() / accuracy.error,
                        .reliable = total >= options.least_passes};
    };
    result.stopped_because =
        until_accurate({.most_round = 1, .room = [&] { return budget.left() / runs_per_pass; }}, add_pass, check);
  }
  result.runs = budget.spent();
  return result;
}

}  // namespace rbmo::sampling
