#include "kriging/learning.hpp"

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

// The logarithm of the chance that the predicted sign is wrong, plus a part of the weight's. The whole weight would
// leave the outskirts of the limit state, and branches not yet found, unexplored.
double doubt(const Prediction& prediction, double weight, double widening) {
  if (prediction.variance <= 0 || weight <= 0) return -infinity;
  return normal_log_cdf(-std::min(1e6, std::abs(prediction.mean) / (widening * std::sqrt(prediction.variance)))) +
         std::log(weight) / 2;
}

}  // namespace

double made_finite(double value, const std::vector<double>& known) {
  if (!std::isinf(value)) return value;
  double largest = 0;
  for (const double other : known) largest = std::isinf(other) ? largest : std::max(largest, std::abs(other));
  return std::copysign(largest > 0 ? largest : 1, value);
}

sampling::Cloud first_design(const sampling::LimitState& state, std::size_t count, std::size_t max_runs,
                             RandomStream random) {
  count = std::max<std::size_t>(1, std::min(count, max_runs));
  sampling::Cloud design{latin_hypercube(count - 1, state.dimension, 3.5, random.child(0))};
  design.points.emplace_back(state.dimension);
  design.values = evaluate(state, design.points);
  if (std::ranges::min(design.values) == std::ranges::max(design.values) && max_runs > count) {
    const auto points = latin_hypercube(std::min(count, max_runs - count), state.dimension, 10, random.child(1));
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

double Candidates::failing(const std::vector<double>& values) const {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) sum += values[i] <= 0 ? weights[i] : 0;
  return sum;
}

Candidates draw_candidates(const std::vector<sampling::Branch>& branches, std::size_t dimension, std::size_t count,
                           RandomStream random) {
  struct Bell {
    Point centre;
    double spread = 1;
  };
  std::vector<Bell> bells{{Point(dimension), 1}, {Point(dimension), 1 + 2 / std::sqrt(1.0 + dimension)}};
  // The branches get about three quarters of the points between them.
  for (std::size_t k = 0; !branches.empty() && (k < 6 || k % branches.size() != 0); ++k) {
    const sampling::Branch& branch = branches[k % branches.size()];
    bells.push_back({scaled(branch.direction, branch.distance), 1});
  }
  count = (count + bells.size() - 1) / bells.size() * bells.size();
  Candidates candidates{std::vector<Point>(count), std::vector<double>(count)};
  parallel_for(count, [&](std::size_t i) {
    const Bell& own = bells[i % bells.size()];
    Point point = moved(own.centre, own.spread, random.child(i).normals(dimension));
    const double square = dot(point, point);
    double density = 0;  // Over the standard normal's.
    for (const auto& [centre, spread] : bells) {
      const double gap = square - 2 * dot(point, centre) + dot(centre, centre);
      density += std::exp((square - gap / (spread * spread)) / 2 - static_cast<double>(dimension) * std::log(spread));
    }
    candidates.points[i] = std::move(point);
    candidates.weights[i] = static_cast<double>(bells.size()) / (density * static_cast<double>(count));
  });
  return candidates;
}

std::vector<Point> most_doubtful(GaussianProcess process, const Candidates& candidates, std::size_t count,
                                 double widening) {
  Candidates rest = candidates;
  std::vector<Point> chosen;
  while (chosen.size() < count && !rest.points.empty()) {
    const std::vector<Prediction> predictions = process.predictions(rest.points);
    std::vector<std::pair<double, std::size_t>> ranks;
    for (std::size_t i = 0; i < predictions.size(); ++i)
      ranks.emplace_back(doubt(predictions[i], rest.weights[i], widening), i);
    std::ranges::sort(ranks, std::greater{});
    const auto [score, best] = ranks[0];
    if (score == -infinity) break;
    chosen.push_back(rest.points[best]);
    if (chosen.size() < count) process.add(rest.points[best], predictions[best].mean);
    // Believing the mean only lessens doubt, so the next choices are among the runners-up.
    Candidates next;
    for (std::size_t rank = 1; rank < std::min(ranks.size(), 100 + 5 * count); ++rank) {
      next.points.push_back(std::move(rest.points[ranks[rank].second]));
      next.weights.push_back(rest.weights[ranks[rank].second]);
    }
    rest = std::move(next);
  }
  return chosen;
}

}  // namespace rbmo::kriging
