#include "sampling/subset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampling/budget.hpp"
#include "sampling/descent.hpp"
#include "sampling/monte_carlo.hpp"

namespace rbmo::sampling {
namespace {

constexpr std::size_t least_passes = 30;  // Their results are skewed, so that fewer understate the scatter.

Estimate mean_of(const std::vector<double>& passes, double confidence) {
  const auto count = static_cast<double>(passes.size());
  const double mean = std::accumulate(passes.begin(), passes.end(), 0.0) / count;
  if (passes.size() < 3 || mean == 0) return {mean, 0, 1};
  double scatter = 0;
  for (const double pass : passes) scatter += std::pow(pass / mean - 1, 2);
  return positive_estimate(mean, mean * std::sqrt(scatter / (count * (count - 1))),
                           coverage_factor(confidence, count - 1), 1);
}

}  // namespace

Reliability subset_simulation(const LimitState& state, const Accuracy& accuracy, RandomStream random) {
  Budget budget(state, accuracy.max_model_runs.value_or(default_max_runs));
  const std::size_t per_level = 2 * std::clamp<std::size_t>(budget.left() / (8 * least_passes), 50, 1000);
  if (budget.left() < per_level) return monte_carlo(state, accuracy, random);
  const Descent first =
      descend(budget.state(), {.samples_per_level = per_level, .max_runs = budget.left()}, random.child("levels"));
  Reliability result{.pof = {first.pof, 0, 1}, .estimator = "subset"};
  if (first.pof == 0 && !first.cut_short) {
    // The first level is a plain sample.
    result.pof = binomial_estimate(0, static_cast<double>(per_level), accuracy.confidence);
    result.stopped_because = StopReason::no_failure;
  } else if (first.thresholds.empty() && budget.left() > 0) {  // With one level, it is plain sampling.
    result = monte_carlo(budget.state(), within(accuracy, budget.left()), random.child("plain"));
    result.add_earlier_runs(per_level);
  } else {
    const DescentOptions pass{.samples_per_level = per_level, .thresholds = first.thresholds};
    std::vector<double> passes;
    while (result.stopped_because != StopReason::accurate &&
           budget.left() >= (first.thresholds.size() + 1) * per_level) {
      passes.push_back(descend(budget.state(), pass, random.child(passes.size())).pof);
      result.pof = mean_of(passes, accuracy.confidence);
      result.history.push_back({budget.spent(), result.pof});
      if (passes.size() >= least_passes && result.pof.relative_error() <= accuracy.error)
        result.stopped_because = StopReason::accurate;
    }
  }
  result.runs = budget.spent();
  return result;
}

}  // namespace rbmo::sampling
