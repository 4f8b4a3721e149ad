#include "kriging/training.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "kriging/design.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::kriging {

using sampling::Point;

namespace {

/// The logarithm of the chance that the predicted sign is wrong, times the root of the candidate's weight. The whole
/// weight would leave the outskirts of the limit state, and branches not yet found, unexplored.
double learning_function(const Prediction& prediction, double weight, double widening) {
  constexpr double most_sds = 1e6;  // Keeps the logarithm finite.
  if (prediction.variance <= 0 || weight <= 0) return -infinity;
  return normal_log_cdf(-std::min(most_sds, std::abs(prediction.mean) / (widening * std::sqrt(prediction.variance)))) +
         std::log(weight) / 2;
}

}  // namespace

double made_finite(double value, const std::vector<double>& known) {
  if (!std::isinf(value)) return value;
  double largest = 0;
  for (const double other : known) largest = std::isinf(other) ? largest : std::max(largest, std::abs(other));
  return std::copysign(largest > 0 ? largest : 1, value);
}

sampling::EvaluatedPoints initial_design(const sampling::LimitState& state, std::size_t count, std::size_t max_runs,
                                         RandomStream random) {
  // In standard deviations. The first cube holds most design points, and the second is as wide as risks are resolved.
  constexpr double reach = 3.5, far_reach = 10;
  count = std::max<std::size_t>(1, std::min(count, max_runs));
  sampling::EvaluatedPoints design{latin_hypercube(count - 1, state.dimension, reach, random.child(0))};
  design.points.emplace_back(state.dimension);
  design.values = evaluate(state, design.points);
  if (std::ranges::min(design.values) == std::ranges::max(design.values) && max_runs > count) {
    const auto points = latin_hypercube(std::min(count, max_runs - count), state.dimension, far_reach, random.child(1));
    const std::vector<double> values = evaluate(state, points);
    for (std::size_t i = 0; i < points.size(); ++i) design.add(points[i], values[i]);
  }
  for (double& value : design.values) value = made_finite(value, design.values);
  return design;
}

sampling::LimitState as_limit_state(const GaussianProcess& process, std::size_t dimension) {
  return {dimension, [copy = std::make_shared<const GaussianProcess>(process)](std::span<const double> u) {
            return copy->mean(u);
          }};
}

double CandidatePoints::failing(const std::vector<double>& values) const {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) sum += values[i] <= 0 ? weights[i] : 0;
  return sum;
}

CandidatePoints draw_candidates(const std::vector<sampling::Branch>& branches, std::size_t dimension, std::size_t count,
                                RandomStream random) {
  // Two components lie at the origin and at least six on the branches, which so get three quarters of the points.
  constexpr std::size_t least_on_branches = 6;
  constexpr double extra_spread = 2;  // Of the second at the origin, which looks for branches that are not yet known.
  struct IsotropicNormal {
    Point centre;
    double spread = 1;
  };
  std::vector<IsotropicNormal> normals{{Point(dimension), 1},
                                       {Point(dimension), 1 + extra_spread / std::sqrt(1.0 + dimension)}};
  for (std::size_t k = 0; !branches.empty() && (k < least_on_branches || k % branches.size() != 0); ++k) {
    const sampling::Branch& branch = branches[k % branches.size()];
    normals.push_back({scaled(branch.direction, branch.distance), 1});
  }
  count = (count + normals.size() - 1) / normals.size() * normals.size();
  CandidatePoints candidates{std::vector<Point>(count), std::vector<double>(count)};
  parallel_for(count, [&](std::size_t i) {
    const IsotropicNormal& own = normals[i % normals.size()];
    Point point = moved(own.centre, own.spread, random.child(i).normals(dimension));
    const double square = dot(point, point);
    double density = 0;  // Over the standard normal's.
    for (const auto& [centre, spread] : normals) {
      const double gap = square - 2 * dot(point, centre) + dot(centre, centre);
      density += std::exp((square - gap / (spread * spread)) / 2 - static_cast<double>(dimension) * std::log(spread));
    }
    candidates.points[i] = std::move(point);
    candidates.weights[i] = static_cast<double>(normals.size()) / (density * static_cast<double>(count));
  });
  return candidates;
}

std::vector<Point> most_uncertain(GaussianProcess process, const CandidatePoints& candidates, std::size_t count,
                                  double widening) {
  // Each choice is added to the process at its predicted mean (the "kriging believer"). That can only lessen the
  // uncertainty elsewhere, so later choices are sought among the best candidates of the first.
  const std::size_t shortlist = 100 + 5 * count;
  CandidatePoints rest = candidates;
  std::vector<Point> chosen;
  while (chosen.size() < count && !rest.points.empty()) {
    const std::vector<Prediction> predictions = process.predictions(rest.points);
    std::vector<std::pair<double, std::size_t>> ranks;
    for (std::size_t i = 0; i < predictions.size(); ++i)
      ranks.emplace_back(learning_function(predictions[i], rest.weights[i], widening), i);
    std::ranges::sort(ranks, std::greater{});
    const auto [score, best] = ranks[0];
    if (score == -infinity) break;
    chosen.push_back(rest.points[best]);
    if (chosen.size() < count) process.add(rest.points[best], predictions[best].mean);
    CandidatePoints next;
    for (std::size_t rank = 1; rank < std::min(ranks.size(), shortlist); ++rank) {
      next.points.push_back(std::move(rest.points[ranks[rank].second]));
      next.weights.push_back(rest.weights[ranks[rank].second]);
    }
    rest = std::move(next);
  }
  return chosen;
}

}  // namespace rbmo::kriging
