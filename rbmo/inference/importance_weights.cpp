#include "rbmo/inference/importance_weights.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <memory>
#include <vector>

#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/far_tail.hpp"

namespace rbmo::inference {
namespace {

/// The mean of a weight, by regression on a control variate whose mean is 0.
class ControlledMean {
 public:
  using Pair = std::array<double, 2>;  // A weight and its control variate.

  void add(const Pair& pair) {
    add_scaled(sums_, 1, pair);
    add_outer(products_, 1, pair);
    ++count_;
  }

  /// The mean and its relative standard error.
  [[nodiscard]] std::pair<double, double> estimate() const {
    Matrix scatter = products_;
    add_outer(scatter, -1 / count_, sums_);
    const double slope = scatter(0, 1) / scatter(1, 1);
    // On few samples the correction could make the mean negative, so it takes off half at most.
    const double mean = std::max(sums_[0] - slope * sums_[1], sums_[0] / 2) / count_;
    return {mean, std::sqrt(std::max(scatter(0, 0) - slope * scatter(0, 1), 0.0) / (count_ * (count_ - 2))) / mean};
  }

 private:
  Pair sums_ = {};
  Matrix products_ = zero_matrix(2, 2);
  double count_ = 0;
};

/// Moves the point of the part in service, and returns its mean weight over `count` draws of the earlier parts. These
/// form a Latin hypercube whose random numbers follow from the point's digits, so the weight has no bias and the same
/// point always gets the same one.
double weight_over_earlier_parts(const ImportanceWeights& weights, std::size_t count, RandomStream random, Point& u) {
  for (const double element : u) random = random.child(std::bit_cast<std::uint64_t>(element));
  std::vector<Point> points(count, u);
  for (std::size_t k = 0; k < weights.target.earlier_count; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      const double uniform = (static_cast<double>(i) + random.uniform()) / static_cast<double>(count);
      points[i].push_back(normal_quantile(std::min(uniform, 1 - 1e-16)));
      std::swap(points[i].back(), points[random.below(i + 1)].back());
    }
  }
  double sum = 0;
  for (Point& point : points) sum += weights.weight(point, weights.transport.apply(point));
  std::copy_n(points[0].begin(), u.size(), u.begin());
  return sum / static_cast<double>(count);
}

}  // namespace

double ImportanceWeights::weight(std::span<const double> u, double log_prior_weight) const {
  constexpr double least_log_weight = -1e6;  // No likelihood makes up for less, so the model need not run there.
  if (log_prior_weight < least_log_weight) return 0;
  return std::exp(log_prior_weight + target.log_likelihood(u) - log_normalisation);
}

sampling::RoundOptions importance_rounds(std::size_t most_samples) {
  return {.first_round = 8192,  // Enough to measure the scatter of skewed weights.
          .most_samples = most_samples,
          .margin = 1.05,
          .least_growth = 0,
          .most_growth = 4,
          .least_round = 2048,     // A smaller round would hardly change the error.
          .most_round = 1 << 17};  // A round's values are held in memory.
}

ImportanceWeights importance_weights(const Posterior& posterior, double goal, RandomStream random,
                                     std::size_t most_samples) {
  constexpr std::size_t most_samples_in_far_tail = 1 << 15;  // There the figures mean little and may never converge.
  constexpr std::size_t least_runs = 16;                     // Fewer would give no usable standard error.
  constexpr std::size_t most_solver_runs = 512;              // Each may take minutes.
  constexpr double largest_log_weight = 300;                 // The square of a larger weight could overflow.
  const UpdatingProblem& problem = *posterior.problem;
  ImportanceWeights weights{posterior.target, posterior.transport};
  if (is_in_far_tail(posterior.laplace.mode)) weights.most_samples = most_samples_in_far_tail;
  std::size_t most = weights.most_samples = std::min(most_samples, weights.most_samples);
  if (weights.target.residuals && problem.model) {
    most = std::clamp(problem.runs_for_a_stage(), least_runs, problem.runs_program() ? most_solver_runs : most);
  }
  // The weight of the map's core has a known mean, so only the posterior's departure from the core is left to chance.
  ControlledMean mean;
  const auto draw = [&](std::size_t first, std::size_t count) {
    std::vector<ControlledMean::Pair> pairs(count);
    parallel_for(count, [&](std::size_t i) {
      Point u = random.child(first + i).normals(weights.target.dimension);
      const double core = weights.transport.core_weight(u), log_prior_weight = weights.transport.apply(u);
      pairs[i] = {log_prior_weight + weights.target.log_likelihood(u), core - 1};
    });
    if (first == 0) weights.log_normalisation = std::ranges::max(pairs)[0];
    for (const auto& [log_weight, control] : pairs) {
      mean.add({std::exp(std::min(log_weight - weights.log_normalisation, largest_log_weight)), control});
    }
  };
  sampling::until_accurate(importance_rounds(most), draw,
                           [&](std::size_t) { return sampling::ErrorCheck{mean.estimate().second / goal}; });
  const auto [value, error] = mean.estimate();
  weights.log_normalisation += std::log(value);
  weights.error = error;
  return weights;
}

PosteriorSampler importance_sampler(const Posterior& posterior, double goal, RandomStream random) {
  // A plan cannot aim its samples in the earlier parts' variables, so several draws average out their scatter.
  const std::size_t earlier_draws = posterior.problem->runs_program() ? 1 : 4;
  // The target refers to the problem, so the sampler keeps that alive.
  return [weights = std::make_shared<const ImportanceWeights>(importance_weights(posterior, goal, random)),
          problem = posterior.problem, earlier_draws, earlier = random.child("earlier parts")](Point& u) {
    if (weights->target.earlier_count > 0) return weight_over_earlier_parts(*weights, earlier_draws, earlier, u);
    return weights->weight(u, weights->transport.apply(u));
  };
}

PosteriorSampler laplace_sampler(const Posterior& posterior) {
  return [transport = TransportMap(posterior.laplace, posterior.target)](Point& u) {
    const double weight = transport.core_weight(u);
    transport.apply(u);
    return weight;
  };
}

}  // namespace rbmo::inference
