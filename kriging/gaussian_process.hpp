#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "kriging/training_data.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::kriging {

struct KrigingSystem;

struct FitOptions {
  bool linear_trend = true;  // Far from the points the mean follows the trend, which is otherwise a constant.
  /// The largest share of the variance that may be put down to noise. Noise keeps a kink or a jump from spoiling the
  /// fit elsewhere; with 0 the mean passes through the values.
  double max_noise = 1e-2;
  /// A weight for each point: the length scales then minimise the weighted leave-one-out error. Without weights they
  /// maximise the restricted likelihood.
  std::vector<double> importance;
  int max_steps = 40;  // Of the search for the length scales. Each costs one factorisation.
};

struct Prediction {
  double mean = 0;
  double variance = 0;  // Never negative.
};

/// Kriging with a Gaussian correlation that has a length scale for each variable. Points may repeat. Any number of
/// threads may call the const functions at once.
class GaussianProcess {
 public:
  /// Needs at least one point, and finite numbers.
  GaussianProcess(const std::vector<sampling::Point>& points, const std::vector<double>& values,
                  const FitOptions& options = {});

  /// Takes in a point in O(n^2), keeping the length scales.
  void add(const sampling::Point& point, double value);
  /// Searches for the length scales again, from the present ones.
  void refit(const FitOptions& options);

  [[nodiscard]] double mean(std::span<const double> point) const;
  [[nodiscard]] Prediction predict(std::span<const double> point) const;
  /// These two work in blocks, in parallel.
  [[nodiscard]] std::vector<double> means(const std::vector<sampling::Point>& points) const;
  [[nodiscard]] std::vector<Prediction> predictions(const std::vector<sampling::Point>& points) const;

  /// For each point, its value less what the other points predict there with the same length scales.
  [[nodiscard]] std::vector<double> leave_one_out_errors() const;
  /// The variance of the noise (the nugget), which a new value has on top of a prediction's variance.
  [[nodiscard]] double noise_variance() const;

  [[nodiscard]] std::size_t size() const { return data_.values.size(); }

 private:
  struct Scale {
    double centre = 0;
    double spread = 1;
  };

  static Scale scale_of(const std::vector<double>& values);
  void append(const sampling::Point& point, double value);
  void predict_block(std::span<const sampling::Point> points, Prediction* out) const;

  std::vector<Scale> inputs_;
  Scale output_;
  TrainingData data_;
  std::shared_ptr<const KrigingSystem> system_;  // Copies of a process share it until one of them changes.
};

}  // namespace rbmo::kriging
