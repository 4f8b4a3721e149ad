#include "sampling/monte_carlo.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::sampling {
namespace {

/// Sums of the weights of the failures, in units of the largest, whose square might underflow.
struct WeightSums {
  std::size_t count = 0, failures = 0;
  double largest = 0, sum = 0, squares = 0;

  void add(double weight) {
    ++count;
    if (weight <= 0) return;
    ++failures;
    if (weight > largest) {
      sum *= largest / weight;
      squares *= std::pow(largest / weight, 2);
      largest = weight;
    }
    sum += weight / largest;
    squares += std::pow(weight / largest, 2);
  }
};

/// `weigh(first, i, count)` gives the weight of sample i in a round of `count` that starts at `first`, or 0 if it does
/// not fail. `summarise(sums)` gives the estimate.
template <typename Weigh, typename Summarise>
Reliability estimate_from_weights(const LimitState& state, const Accuracy& accuracy, const Weigh& weigh,
                                  const Summarise& summarise) {
  // The variance is trusted only if the largest weight holds at most a quarter of the sum of squares.
  constexpr double least_squares = 4;
  const RoundOptions rounds{
      .first_round = 2000,  // Fewer would often miss the large weights, and understate the variance.
      .most_samples = accuracy.max_model_runs.value_or(default_max_runs),
      .margin = 1.05,
      .least_growth = 0.15,  // Every sample is a run of the model, so the rounds are small.
      .most_growth = 1,
      .most_round = 1 << 18,  // Bounds the memory of a round.
      .room = state.room};
  Reliability result;
  WeightSums sums;
  const auto draw = [&](std::size_t first, std::size_t count) {
    std::vector<double> weights(count);
    parallel_for(count, [&](std::size_t i) { weights[i] = weigh(first, i, count); });
    for (const double weight : weights) sums.add(weight);
  };
  const auto check = [&](std::size_t total) {
    result.pof = summarise(sums);
    result.runs = total;
    result.history.push_back({result.runs, result.pof});
    const std::size_t least_samples = std::min(rounds.first_round, state.affordable(rounds.most_samples));
    return ErrorCheck{.ratio = result.pof.relative_error() / accuracy.error,
                      .reliable = sums.squares >= least_squares && total >= least_samples};
  };
  result.stopped_because = until_accurate(rounds, draw, check);
  if (sums.count > 0 && sums.failures == 0) result.stopped_because = StopReason::no_failure;
  return result;
}

}  // namespace

Reliability monte_carlo(const LimitState& state, const Accuracy& accuracy, RandomStream random) {
  const auto fails = [&](std::size_t first, std::size_t i, std::size_t /*count*/) {
    return state.g(random.child(first + i).normals(state.dimension)) <= 0 ? 1.0 : 0.0;
  };
  Reliability result = estimate_from_weights(state, accuracy, fails, [&](const WeightSums& sums) {
    return binomial_estimate(static_cast<double>(sums.failures), static_cast<double>(sums.count), accuracy.confidence);
  });
  result.estimator = "monte-carlo";
  return result;
}

Reliability importance_sampling(const LimitState& state, const Proposal& proposal, const Accuracy& accuracy,
                                RandomStream random) {
  constexpr std::size_t least_failures = 5;  // Fewer say nothing of the spread of the weights.
  const LimitState model = remote_errors_as_failed(state);
  const auto weigh = [&](std::size_t first, std::size_t i, std::size_t count) {
    const Point u = proposal.draw(i, count, random.child(first + i));
    return model.g(u) <= 0 ? 1 / proposal.density_ratio(u) : 0;
  };
  Reliability result = estimate_from_weights(state, accuracy, weigh, [&](const WeightSums& sums) -> Estimate {
    const auto count = static_cast<double>(sums.count);
    if (sums.failures < least_failures) return {std::min(1.0, sums.largest * sums.sum / count), 0, 1};
    // This is the error of independent points. They fill the components evenly, which can only lessen the variance.
    const double error = std::sqrt(std::max(0.0, sums.squares - sums.sum * sums.sum / count) / (count * (count - 1)));
    const double effective_count = sums.sum * sums.sum / sums.squares;
    return positive_estimate(sums.largest * sums.sum / count, sums.largest * error,
                             coverage_factor(accuracy.confidence, std::max(1.0, effective_count - 1)), 1);
  });
  result.estimator = "importance";
  return result;
}

Proposal wide_normal(std::size_t dimension, double distance) {
  return Proposal::normal(dimension, std::hypot(1, distance / std::sqrt(static_cast<double>(dimension))));
}

Proposal around_design_points(const FormResult& form) {
  constexpr double defensive_share = 0.15;  // Of the wide normal, which bounds the weights where FORM found nothing.
  const std::size_t dimension = form.design_point.size();
  std::vector<Component> components{{1, Gaussian{.mean = form.design_point}}};
  for (const DesignPoint& other : form.others) {
    // Shares go by the root of FORM's probability, so that a design point that it underrates is still sampled.
    const double ratio = std::exp(normal_log_cdf(-other.beta) - normal_log_cdf(-form.beta));
    components.push_back({std::sqrt(ratio), Gaussian{.mean = other.design_point}});
  }
  return Proposal(dimension, std::move(components)).mixed_with(wide_normal(dimension, form.beta), defensive_share);
}

}  // namespace rbmo::sampling
