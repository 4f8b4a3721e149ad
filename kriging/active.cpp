#include "kriging/active.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kriging/training.hpp"
#include "libcore/vectors.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::kriging {
namespace {

using sampling::Point;
using sampling::StopReason;

constexpr std::size_t candidates_per_set = 6000;  // One set gives the probability to a few percent.
constexpr double sampling_part = 0.25;            // Of the error that is allowed; the rest is the surrogate's.

/// Sums of weights over sets of candidates: of those that surely fail, that are predicted to, and that may.
struct FailureSums {
  double surely = 0, predicted = 0, possibly = 0, squares = 0, sets = 0;

  /// A sign is sure if the mean is more than `sds` standard deviations from 0.
  void add(const GaussianProcess& process, const CandidatePoints& candidates, double sds) {
    const std::vector<Prediction> predictions = process.predictions(candidates.points);
    for (std::size_t i = 0; i < predictions.size(); ++i) {
      const double mean = predictions[i].mean, margin = sds * std::sqrt(predictions[i].variance);
      const double weight = candidates.weights[i];
      if (mean + margin <= 0) surely += weight;
      if (mean <= 0) predicted += weight, squares += weight * weight;
      if (mean - margin <= 0) possibly += weight;
    }
    ++sets;
  }

  /// The relative standard error.
  [[nodiscard]] double sampling_error() const { return predicted > 0 ? std::sqrt(squares) / predicted : 0; }

  [[nodiscard]] Estimate estimate(double widening) const {
    const auto probability = [&](double sum) { return std::min(1.0, sum / sets); };
    return {probability(predicted), probability(surely / widening), probability(possibly * widening)};
  }
};

/// A Gaussian process that tests its prediction at each new point before it takes the point in.
class TestedProcess {
 public:
  TestedProcess(const sampling::LimitState& model, sampling::EvaluatedPoints design)
      : model_(model), known_(std::move(design)), process_(known_.points, known_.values, first_fit()) {}

  [[nodiscard]] const GaussianProcess& process() const { return process_; }
  [[nodiscard]] bool is_tested() const { return errors_.size() >= latest_errors; }

  /// The factor by which the latest errors exceed the predicted standard deviations, or 1.
  [[nodiscard]] double sd_inflation() const {
    const auto latest = std::span(errors_).last(std::min(errors_.size(), latest_errors));
    return std::max(1.0, norm(latest) / std::sqrt(latest_errors));
  }

  void add(const std::vector<Point>& points) {
    constexpr double most_error = 30;  // In standard deviations. It stays finite where the variance is 0.
    constexpr int refit_steps = 10;    // A refit starts from the last fit, so a short search is enough.
    const std::vector<double> values = evaluate(model_, points);
    const std::vector<Prediction> expected = process_.predictions(points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      known_.add(points[i], made_finite(values[i], known_.values));
      const double error = std::abs(known_.values.back() - expected[i].mean);
      errors_.push_back(error > 0 ? std::min(most_error, error / std::sqrt(expected[i].variance)) : 0);
      process_.add(points[i], known_.values.back());
    }
    process_.refit({.max_noise = max_noise, .max_steps = refit_steps});
  }

 private:
  static constexpr std::size_t latest_errors = 8;  // Older errors are those of a process that knew less.
  static constexpr double max_noise = 1e-4;        // More would blur the limit state, which the interval leaves out.
  static FitOptions first_fit() { return {.max_noise = max_noise}; }

  const sampling::LimitState& model_;
  sampling::EvaluatedPoints known_;
  GaussianProcess process_;
  std::vector<double> errors_;  // In predicted standard deviations.
};

/// How many points to add to a process of this size. A fit of a large one costs so much that it gets several at a time.
std::size_t batch_size(std::size_t size) {
  constexpr std::size_t small = 90, points_per_extra = 15;
  return 1 + (std::max(size, small) - small) / points_per_extra;
}

/// At 1.8 million candidates, more would take longer than the training.
constexpr std::size_t most_candidate_sets = 300;

/// Adds fresh sets of candidates until their sampling error is within its part of the allowed one.
FailureSums sample_surrogate(const GaussianProcess& process, const std::vector<sampling::Branch>& branches,
                             std::size_t dimension, double sds, const Accuracy& accuracy, RandomStream random) {
  constexpr double margin = 0.8;  // The surrogate's error changes a little on fresh candidates, and needs room to.
  const double factor = coverage_factor(accuracy.confidence);
  FailureSums sums;
  const auto add_set = [&](std::size_t index, std::size_t /*count*/) {
    sums.add(process, draw_candidates(branches, dimension, candidates_per_set, random.child(index)), sds);
  };
  const auto check = [&](std::size_t /*total*/) {
    return sampling::ErrorCheck{.ratio = factor * sums.sampling_error() / (margin * sampling_part * accuracy.error)};
  };
  sampling::until_accurate({.most_samples = most_candidate_sets, .most_round = 1}, add_set, check);
  return sums;
}

}  // namespace

ActiveResult adaptive_kriging(const sampling::LimitState& state, const Accuracy& accuracy, RandomStream random) {
  constexpr std::size_t default_runs = 400, most_runs = 1500;  // The time grows with the fourth power.
  constexpr std::size_t least_accurate_rounds = 3;             // One or two may look accurate by chance.
  // The pilot runs in every round, and only says where to put candidates, so it is rough.
  constexpr sampling::PilotOptions pilot_options{
      .samples_per_level = 500, .max_branches = 16, .least_probability = 1e-35, .least_share = 1e-3};

  RunBudget budget(std::min(accuracy.max_model_runs.value_or(default_runs), most_runs));
  const sampling::LimitState model = sampling::remote_errors_as_safe(metered(state, budget));
  const std::size_t dimension = state.dimension;
  const double factor = coverage_factor(accuracy.confidence);
  // The design must fix a linear trend with points to spare, and leave a third of the runs for the adaptive rounds.
  const std::size_t design_size =
      std::min(std::max<std::size_t>(20, 2 * dimension + 4), budget.left() - budget.left() / 3);
  TestedProcess tested(model, initial_design(model, design_size, budget.left(), random.child("design")));
  const GaussianProcess& process = tested.process();

  sampling::Reliability result{.estimator = "kriging"};
  sampling::PilotResult pilot;
  std::size_t accurate_rounds = 0;
  for (std::size_t round = 0;; ++round) {
    const RandomStream stream = random.child(round);
    pilot = find_failure_regions(as_limit_state(process, dimension), pilot_options, stream.child("pilot"));
    const CandidatePoints candidates =
        draw_candidates(pilot.branches, dimension, candidates_per_set, stream.child("points"));
    const double sds = factor * tested.sd_inflation();
    FailureSums rough;
    rough.add(process, candidates, sds);
    result.history.push_back({process.size(), rough.estimate(1)});
    const bool looks_accurate = rough.estimate(1).relative_error() <= (1 - sampling_part) * accuracy.error;
    accurate_rounds = looks_accurate && tested.is_tested() ? accurate_rounds + 1 : 0;

    const std::size_t batch = state.affordable(std::min(batch_size(process.size()), budget.left()));
    const std::vector<Point> points = most_uncertain(process, candidates, batch, sds / factor);
    if (accurate_rounds >= least_accurate_rounds || points.empty()) {
      const FailureSums sums = sample_surrogate(process, pilot.branches, dimension, sds, accuracy, stream);
      result.pof = sums.estimate(std::exp(factor * sums.sampling_error()));
      const bool accurate = result.pof.relative_error() <= accuracy.error && (accurate_rounds > 0 || batch > 0);
      if (accurate) result.stopped_because = StopReason::accurate;
      if (accurate || points.empty() || sums.sets >= most_candidate_sets) break;
      accurate_rounds = 0;
    }
    tested.add(points);
  }
  // A surrogate that has never met a failure cannot rule one out.
  if (result.pof.value == 0) result.pof.high = 1, result.stopped_because = StopReason::no_failure;
  result.runs = process.size();
  result.history.back() = {result.runs, result.pof};
  if (pilot.pof > 0) result.branches = pilot.branches;
  return {std::move(result), as_limit_state(process, dimension)};
}

}  // namespace rbmo::kriging
