#include "sampling/monte_carlo.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::sampling {
namespace {

constexpr std::size_t first_round = 2000;  // Fewer would often miss the large weights, and trust a lucky variance.
constexpr std::size_t largest_round = 1 << 18;

// Sums of the weights of the failures, in units of the largest, whose square might underflow.
struct Tally {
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

template <typename Weigh, typename Summarise>
Reliability sample_until_accurate(const LimitState& state, const Accuracy& accuracy, const Weigh& weigh,
                                  const Summarise& summarise) {
  const std::size_t most = accuracy.max_model_runs.value_or(default_max_runs);
  Reliability result;
  Tally tally;
  for (std::size_t wanted = first_round; tally.count < most;) {
    std::vector<double> weights(state.affordable(std::min({wanted, largest_round, most - tally.count})));
    if (weights.empty()) break;
    parallel_for(weights.size(), [&](std::size_t i) { weights[i] = weigh(tally.count, i, weights.size()); });
    for (const double weight : weights) tally.add(weight);
    result.pof = summarise(tally);
    result.runs = tally.count;
    result.history.push_back({result.runs, result.pof});
    const double excess = result.pof.relative_error() / accuracy.error;
    // The largest weight may hold at most a quarter of the sum of squares.
    if (excess <= 1 && tally.squares >= 4 && tally.count >= std::min(first_round, state.affordable(most))) {
      result.stopped_because = StopReason::accurate;
      return result;
    }
    const double growth = std::isfinite(excess) ? std::clamp(1.05 * excess * excess - 1, 0.15, 1.0) : 1;
    wanted = static_cast<std::size_t>(std::max(1.0, growth * static_cast<double>(tally.count)));
  }
  if (tally.count > 0 && tally.failures == 0) result.stopped_because = StopReason::no_failure;
  return result;
}

}  // namespace

Reliability monte_carlo(const LimitState& state, const Accuracy& accuracy, RandomStream random) {
  const auto fails = [&](std::size_t before, std::size_t i, std::size_t /*count*/) {
    return state.g(random.child(before + i).normals(state.dimension)) <= 0 ? 1.0 : 0.0;
  };
  Reliability result = sample_until_accurate(state, accuracy, fails, [&](const Tally& tally) {
    return binomial_estimate(static_cast<double>(tally.failures), static_cast<double>(tally.count),
                             accuracy.confidence);
  });
  result.estimator = "monte-carlo";
  return result;
}

Reliability importance_sampling(const LimitState& state, const Proposal& proposal, const Accuracy& accuracy,
                                RandomStream random) {
  const LimitState model = failing_far_out(state);
  const auto weigh = [&](std::size_t before, std::size_t i, std::size_t count) {
    const Point u = proposal.draw(i, count, random.child(before + i));
    return model.g(u) <= 0 ? 1 / proposal.density_ratio(u) : 0;
  };
  Reliability result = sample_until_accurate(state, accuracy, weigh, [&](const Tally& tally) -> Estimate {
    const auto count = static_cast<double>(tally.count);
    // So few failures say nothing of the spread of the weights.
    if (tally.failures < 5) return {std::min(1.0, tally.largest * tally.sum / count), 0, 1};
    // As if the points were independent. They fill the components evenly, which can only lessen the variance.
    const double error =
        std::sqrt(std::max(0.0, tally.squares - tally.sum * tally.sum / count) / (count * (count - 1)));
    const double effective = tally.sum * tally.sum / tally.squares;
    return positive_estimate(tally.largest * tally.sum / count, tally.largest * error,
                             coverage_factor(accuracy.confidence, std::max(1.0, effective - 1)), 1);
  });
  result.estimator = "importance";
  return result;
}

Proposal wide_normal(std::size_t dimension, double distance) {
  return Proposal::normal(dimension, std::hypot(1, distance / std::sqrt(static_cast<double>(dimension))));
}

Proposal around_design_points(const FormResult& form) {
  const std::size_t dimension = form.design_point.size();
  std::vector<Component> components{{1, Gaussian{.mean = form.design_point}}};
  for (const DesignPoint& other : form.others) {
    const double ratio = std::exp(normal_log_cdf(-other.beta) - normal_log_cdf(-form.beta));
    components.push_back({std::sqrt(ratio), Gaussian{.mean = other.design_point}});
  }
  return Proposal(dimension, std::move(components)).mixed_with(wide_normal(dimension, form.beta), 0.15);
}

}  // namespace rbmo::sampling
