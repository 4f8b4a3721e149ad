#include "kriging/active.hpp"

#include <algorithm>
#include <cmath>

#include "kriging/learning.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::kriging {
namespace {

using sampling::Point;
using sampling::StopReason;

constexpr std::size_t default_runs = 400, most_runs = 1500;  // The time grows with the fourth power.
constexpr std::size_t candidate_count = 6000;
constexpr std::size_t remembered_errors = 8;
constexpr double sampling_part = 0.25;  // Of the error that is allowed; the rest is the surrogate's.

// Sums of weights over sets of candidates.
struct Bounds {
  double surely = 0, likely = 0, possibly = 0, squares = 0, sets = 0;

  void add(const GaussianProcess& process, const Candidates& candidates, double reach) {
    const std::vector<Prediction> predictions = process.predictions(candidates.points);
    for (std::size_t i = 0; i < predictions.size(); ++i) {
      const double mean = predictions[i].mean, margin = reach * std::sqrt(predictions[i].variance);
      const double weight = candidates.weights[i];
      if (mean + margin <= 0) surely += weight;
      if (mean <= 0) likely += weight, squares += weight * weight;
      if (mean - margin <= 0) possibly += weight;
    }
    ++sets;
  }

  [[nodiscard]] double sampling_error() const { return likely > 0 ? std::sqrt(squares) / likely : 0; }

  [[nodiscard]] Estimate estimate(double widening) const {
    const auto probability = [&](double sum) { return std::min(1.0, sum / sets); };
    return {probability(likely), probability(surely / widening), probability(possibly * widening)};
  }
};

class Learner {
 public:
  Learner(const sampling::LimitState& model, sampling::Cloud design)
      : model_(model), known_(std::move(design)), process_(known_.points, known_.values, fit(40)) {}

  [[nodiscard]] const GaussianProcess& process() const { return process_; }
  [[nodiscard]] bool is_tested() const { return errors_.size() >= remembered_errors; }

  // By how much the latest errors, each made before its point was known, exceed the predicted ones.
  [[nodiscard]] double overconfidence() const {
    const auto latest = std::span(errors_).last(std::min(errors_.size(), remembered_errors));
    return std::max(1.0, norm(latest) / std::sqrt(remembered_errors));
  }

  void learn(const std::vector<Point>& points) {
    const std::vector<double> values = evaluate(model_, points);
    const std::vector<Prediction> expected = process_.predictions(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      known_.add(points[i], made_finite(values[i], known_.values));
      const double error = std::abs(known_.values.back() - expected[i].mean);
      errors_.push_back(error > 0 ? std::min(30.0, error / std::sqrt(expected[i].variance)) : 0);
      process_.add(points[i], known_.values.back());
    }
    process_.refit(fit(10));
  }

 private:
  static FitOptions fit(int steps) { return {.max_noise = 1e-4, .max_steps = steps}; }

  const sampling::LimitState& model_;
  sampling::Cloud known_;
  GaussianProcess process_;
  std::vector<double> errors_;
};

}  // namespace

ActiveResult adaptive_kriging(const sampling::LimitState& state, const Accuracy& accuracy, RandomStream random) {
  const sampling::LimitState model = sampling::forgiving_far_out(state);
  const std::size_t dimension = state.dimension;
  const std::size_t most = std::min(accuracy.max_model_runs.value_or(default_runs), most_runs);
  const double factor = coverage_factor(accuracy.confidence);
  const std::size_t start = std::min(std::max<std::size_t>(20, 2 * dimension + 4), most - most / 3);
  Learner learner(model, first_design(model, start, most, random.child("design")));
  const GaussianProcess& process = learner.process();

  sampling::Reliability result{.estimator = "kriging"};
  sampling::PilotResult pilot;
  std::size_t calm_rounds = 0;
  for (std::size_t round = 0;; ++round) {
    const RandomStream stream = random.child(round);
    pilot = find_failure_regions(as_limit_state(process, dimension), {500, 16, 1e-35, 1e-3}, stream.child("pilot"));
    const Candidates candidates = draw_candidates(pilot.branches, dimension, candidate_count, stream.child("points"));
    const double reach = factor * learner.overconfidence();
    Bounds bounds;
    bounds.add(process, candidates, reach);
    result.history.push_back({process.size(), bounds.estimate(1)});
    const bool calm = bounds.estimate(1).relative_error() <= (1 - sampling_part) * accuracy.error;
    calm_rounds = calm && learner.is_tested() ? calm_rounds + 1 : 0;

    // Later on, a fit costs so much that points are added a few at a time.
    const std::size_t batch =
        state.affordable(std::min(1 + std::max<std::size_t>(process.size(), 90) / 15 - 6, most - process.size()));
    const std::vector<Point> points = most_doubtful(process, candidates, batch, reach / factor);
    if (calm_rounds >= 3 || points.empty()) {
      bounds = {};
      do {
        const RandomStream fresh = stream.child(static_cast<std::size_t>(bounds.sets));
        bounds.add(process, draw_candidates(pilot.branches, dimension, candidate_count, fresh), reach);
      } while (bounds.sets < 300 && factor * bounds.sampling_error() > 0.8 * sampling_part * accuracy.error);
      result.pof = bounds.estimate(std::exp(factor * bounds.sampling_error()));
      const bool accurate = result.pof.relative_error() <= accuracy.error && (calm_rounds > 0 || batch > 0);
      if (accurate) result.stopped_because = StopReason::accurate;
      if (accurate || points.empty() || bounds.sets >= 300) break;
      calm_rounds = 0;
    }
    learner.learn(points);
  }
  // A surrogate that has never met a failure cannot rule one out.
  if (result.pof.value == 0) result.pof.high = 1, result.stopped_because = StopReason::no_failure;
  result.runs = process.size();
  result.history.back() = {result.runs, result.pof};
  if (pilot.pof > 0) result.branches = pilot.branches;
  return {std::move(result), as_limit_state(process, dimension)};
}

}  // namespace rbmo::kriging
