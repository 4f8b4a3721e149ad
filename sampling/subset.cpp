#include "sampling/subset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sampling/budget.hpp"
#include "sampling/chains.hpp"
#include "sampling/monte_carlo.hpp"

namespace rbmo::sampling {
namespace {

constexpr std::size_t least_passes = 16;  // Their results are skewed, so that fewer understate the scatter.
constexpr std::size_t fruitless_passes = 3;

Estimate mean_of(const std::vector<double>& passes, double confidence) {
  const auto count = static_cast<double>(passes.size());
  const double mean = std::accumulate(passes.begin(), passes.end(), 0.0) / count;
  if (passes.size() < 2) return {mean, 0, 1};
  double scatter = 0;
  for (const double pass : passes) scatter += std::pow(pass / mean - 1, 2);
  return positive_estimate(mean, mean * std::sqrt(scatter / (count * (count - 1))),
                           coverage_factor(confidence, count - 1), 1);
}

}  // namespace

Reliability subset_simulation(const LimitState& state, const Accuracy& accuracy, RandomStream random) {
  Budget budget(state, accuracy.max_model_runs.value_or(default_max_runs));
  // A pass has a bias in proportion to one over this, which must stay small beside the error that is asked for.
  const auto wanted = static_cast<std::size_t>(std::clamp(100 / accuracy.error, 1000.0, 20000.0));
  const std::size_t per_level = std::min(wanted, std::max<std::size_t>(100, budget.left() / (5 * least_passes)));
  Reliability result{.estimator = "subset"};
  std::vector<double> passes;
  std::size_t most_levels = 1;
  while (budget.left() >= most_levels * per_level) {
    const Descent descent = descend(budget.state(), {.samples_per_level = per_level, .max_runs = budget.left()},
                                    random.child(passes.size()));
    if (descent.cut_short) break;
    most_levels = std::max(most_levels, descent.levels);
    passes.push_back(descent.pof);
    const double sum = std::accumulate(passes.begin(), passes.end(), 0.0);
    if (sum == 0 || most_levels == 1) {  // Only the first levels count, and they are plain samples.
      const auto failures = static_cast<std::size_t>(std::round(sum * static_cast<double>(per_level)));
      result.pof = binomial_estimate(failures, passes.size() * per_level, accuracy.confidence);
    } else {
      result.pof = mean_of(passes, accuracy.confidence);
    }
    result.history.push_back({budget.spent(), result.pof});
    result.stopped_because = sum == 0 ? StopReason::no_failure : StopReason::out_of_runs;
    if (sum == 0 && passes.size() >= fruitless_passes) break;
    if ((most_levels == 1 || passes.size() >= least_passes) && result.pof.relative_error() <= accuracy.error) {
      result.stopped_because = StopReason::accurate;
      break;
    }
  }
  result.runs = budget.spent();
  return result;
}

}  // namespace rbmo::sampling
